// What a scope says of a program's events.
import type { EntryDescription } from '../frontend/c/entry-description';
import { known } from '../ir/build';
import { EXIT_STATUS, STANDARD_ERROR, STANDARD_OUTPUT, SYSTEM_LOG } from '../ir/channels';
import { eventsInProcedure, type AnyEvent } from '../ir/events';
import { spanOf, type Program } from '../ir/program';
import { keyOfSpan, type Location, type Span } from '../support/source';

const CHANNEL_NAMES = new Map([
  [STANDARD_OUTPUT, 'stdout'],
  [STANDARD_ERROR, 'stderr'],
  [EXIT_STATUS, 'exit status'],
  [SYSTEM_LOG, 'syslog'],
]);

interface Placed {
  readonly event: AnyEvent;
  readonly span: Span;
  readonly location: Location;
}

/** Those of the checked file first. */
function placedEvents({ procedures, source }: Program, isWanted: (event: AnyEvent) => boolean): Placed[] {
  return [...procedures.values()]
    .flatMap((procedure) =>
      eventsInProcedure(procedure)
        .filter(isWanted)
        .map((event) => ({
          event,
          span: spanOf(procedure, event.site),
          location: source.locate(spanOf(procedure, event.site)),
        })),
    )
    .sort(({ location: first }, { location: second }) => {
      const [one, other] = [first.file ?? '', second.file ?? ''];
      return Number(one > other) - Number(one < other) || first.line - second.line;
    });
}

function placeOf({ file, line }: Location): string {
  return file === undefined ? `line ${line}` : `${file}:${line}`;
}

type Ranges = EntryDescription['ranges'] | undefined;

/** As in `key[0..32] at line 5`, or with no range `at line 5`. */
export function rangeAt({ source }: Program, span: Span, ranges: Ranges): string {
  const range = ranges?.get(keyOfSpan(span));
  return `${range === undefined ? '' : `${range} `}at ${placeOf(source.locate(span))}`;
}

export function revealsIn(program: Program, ranges: Ranges): string[] {
  const reveals = placedEvents(program, ({ kind }) => kind !== 'output');
  return [...new Set(reveals.map(({ span }) => `reveal ${rangeAt(program, span, ranges)}`))];
}

export function outputsIn(program: Program, ranges: Ranges): string[] {
  const names = placedEvents(program, ({ kind }) => kind === 'output').map(({ event, span }) => {
    const channel = event.kind === 'output' && event.channel ? known(event.channel) : undefined;
    return CHANNEL_NAMES.get(Number(channel)) ?? `output ${rangeAt(program, span, ranges)}`;
  });
  return [...new Set(names)];
}
