// What a witness rests on, beside the inputs that a policy speaks of.
import { resultStreams } from '../ir/opaque';
import type { Program } from '../ir/program';
import type { State } from '../ir/state';
import type { Span } from '../support/source';
import type { TwinRun } from './twin-run';

const MAX_LINES = 3;

/** `inputs` are those of either run, since both make the same choices. */
export function conditionsOf(program: Program, { machines }: TwinRun, inputs: State): string[] {
  const drawsOf = (name: string): number =>
    Math.max(...machines.map(({ memory }) => memory.supply.draws.get(name) ?? 0));
  const failed = [...(program.streams?.values() ?? [])].filter(
    ({ name, failure }) => failure && inputs.get(name)?.slice(0, drawsOf(name)).includes(1n),
  );
  const what = failed.every(({ failure }) => failure === 'allocation') ? 'an allocation' : 'a call';
  const trusted = [...resultStreams(program).values()].filter(({ name }) => drawsOf(name) > 0);
  return [
    ...(failed.length > 0 ? [`in these runs ${what} fails, at ${linesOf(program, failed)}`] : []),
    ...(trusted.length > 0 ? [`these runs use a stand-in for the trusted code at ${linesOf(program, trusted)}`] : []),
  ];
}

function linesOf({ source }: Program, places: readonly { readonly span: Span }[]): string {
  const lines = [...new Set(places.map(({ span }) => source.locate(span).line))].sort(
    (first, second) => first - second,
  );
  const shown = [...lines.slice(0, MAX_LINES), ...(lines.length > MAX_LINES ? ['…'] : [])];
  return `${lines.length > 1 ? 'lines' : 'line'} ${shown.join(', ')}`;
}
