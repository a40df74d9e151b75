// A harness marks memory as secret, which gives it fresh values. The run in which each byte keeps the value that it had
// is the one that its author wrote, and passes its checks.
import { eventsOf } from '../../interpreter/events';
import { Machine } from '../../interpreter/machine';
import { constant, read } from '../../ir/build';
import { isEvent } from '../../ir/events';
import { variablesIn, type Variable } from '../../ir/expression';
import type { Procedure, Program, Statement } from '../../ir/program';
import { rewritten } from '../../ir/statements';
import { OFFSET } from '../../ir/types';
import type { Poll } from '../../support/budget';
import { memoize } from '../../support/lookup';

const MAX_VALUES = 1 << 14;

const known = new WeakMap<Program['procedures'], ReadonlyMap<string, readonly bigint[]>>();

/** By stream, what the marked bytes held in that run, until it has passed every mark or taken so many steps. */
export function markedValues(program: Program, maxSteps: number, poll: Poll): ReadonlyMap<string, readonly bigint[]> {
  return memoize(known, program.procedures, () => {
    const marks = [...(program.streams?.values() ?? [])].filter(({ isMark }) => isMark).map(({ name }) => name);
    const values = new Map<string, bigint[]>();
    if (marks.length === 0) return values;
    const procedures = new Map([...program.procedures].map(([name, each]) => [name, printingMarked(each, marks)]));
    let latest: bigint | undefined;
    for (const { channel, value } of eventsOf(new Machine({ ...program, procedures }, new Map(), maxSteps), { poll })) {
      if (values.size === marks.length && channel !== latest) break;
      latest = channel;
      const held = memoize(values, marks[Number(channel)], () => []);
      if (held.length < MAX_VALUES) held.push(value);
    }
    return values;
  });
}

/** Its only events are outputs of the marked bytes, each on the channel that is its stream's place in `marks`. */
function printingMarked(procedure: Procedure, marks: readonly string[]): Procedure {
  const channels = new Map<Variable, number>();
  const replace = (statement: Statement): Statement[] => {
    if (isEvent(statement)) return [];
    if (statement.kind === 'draw' && marks.includes(statement.stream)) {
      channels.set(statement.target, marks.indexOf(statement.stream));
      return [];
    }
    if (statement.kind !== 'store') return [statement];
    const { to, value, site } = statement;
    const [target] = variablesIn(value);
    const channel = channels.get(target);
    if (channel === undefined) return [statement];
    channels.delete(target);
    return [
      { kind: 'load', target, from: to, site },
      { kind: 'output', value: read(target, site), channel: constant(channel, OFFSET), site },
    ];
  };
  return { ...procedure, body: rewritten(procedure.body, replace) };
}
