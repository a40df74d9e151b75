// What a scope says of a program's events.
import { known } from '../ir/build';
import { EXIT_STATUS, STANDARD_ERROR, STANDARD_OUTPUT, SYSTEM_LOG } from '../ir/channels';
import { eventsInProcedure, type AnyEvent } from '../ir/events';
import { spanOf, type Program } from '../ir/program';
import type { Location } from '../support/source';

const CHANNEL_NAMES = new Map([
  [STANDARD_OUTPUT, 'stdout'],
  [STANDARD_ERROR, 'stderr'],
  [EXIT_STATUS, 'exit status'],
  [SYSTEM_LOG, 'syslog'],
]);

interface Placed {
  readonly event: AnyEvent;
  readonly location: Location;
}

/** Those of the checked file first. */
function placedEvents({ procedures, source }: Program, isWanted: (event: AnyEvent) => boolean): Placed[] {
  return [...procedures.values()]
    .flatMap((procedure) =>
      eventsInProcedure(procedure)
        .filter(isWanted)
        .map((event) => ({ event, location: source.locate(spanOf(procedure, event.site)) })),
    )
    .sort(({ location: first }, { location: second }) => {
      const [one, other] = [first.file ?? '', second.file ?? ''];
      return Number(one > other) - Number(one < other) || first.line - second.line;
    });
}

function placeOf({ file, line }: Location): string {
  return file === undefined ? `line ${line}` : `${file}:${line}`;
}

export function revealsIn(program: Program): string[] {
  const reveals = placedEvents(program, ({ kind }) => kind !== 'output');
  return [...new Set(reveals.map(({ location }) => `reveal at ${placeOf(location)}`))];
}

export function outputsIn(program: Program): string[] {
  const names = placedEvents(program, ({ kind }) => kind === 'output').map(({ event, location }) => {
    const channel = event.kind === 'output' && event.channel ? known(event.channel) : undefined;
    return CHANNEL_NAMES.get(Number(channel)) ?? `output at ${placeOf(location)}`;
  });
  return [...new Set(names)];
}
