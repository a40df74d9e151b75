// The two sequences of events, as a witness lists them.
import type { EventComparison, RunEvent } from '../interpreter/events';
import type { Program } from '../ir/program';
import { formatValue, isBool, U8 } from '../ir/types';
import { keyOfSpan } from '../support/source';
import type { ShownEvent } from './leak';

const MAX_COMMON_ENTRIES = 12;

export interface ShownSequences {
  readonly runs: readonly [ShownEvent[], ShownEvent[]];
  /** How many events come before them. */
  readonly earlier: number;
}

export function showEvents(program: Program, { common, next, position }: EventComparison): ShownSequences {
  const groups: (readonly [RunEvent, RunEvent])[][] = [];
  for (const pair of common) {
    const last = groups.at(-1);
    if (last && continues(last[0][0], pair[0]) && continues(last[0][1], pair[1])) last.push(pair);
    else groups.push([pair]);
  }
  const kept = groups.slice(-MAX_COMMON_ENTRIES);
  const sequenceOf = (run: number): ShownEvent[] => [
    ...kept.map((group) =>
      show(
        program,
        group.map((pair) => pair[run]),
      ),
    ),
    ...[next[run] ?? []].flat().map((event): ShownEvent => ({ ...show(program, [event]), differs: true })),
  ];
  return { runs: [sequenceOf(0), sequenceOf(1)], earlier: position - kept.flat().length };
}

export function describeValue({ statement, value }: RunEvent): string {
  return formatValue(value, statement.kind === 'disclose' ? U8 : statement.value.type);
}

function isText({ statement }: RunEvent): boolean {
  return statement.kind === 'output' && statement.isText === true;
}

function isByte(event: RunEvent): boolean {
  return isText(event) || event.statement.kind === 'disclose';
}

function continues(first: RunEvent, later: RunEvent): boolean {
  return (
    isByte(first) && isByte(later) && first.channel === later.channel && keyOfSpan(first.span) === keyOfSpan(later.span)
  );
}

function show({ source }: Program, events: readonly RunEvent[]): ShownEvent {
  const [first] = events;
  const { statement, level, channel, span } = first;
  const values = events.map(({ value }) =>
    statement.kind !== 'disclose' && isBool(statement.value.type) ? value !== 0n : String(value),
  );
  return {
    kind: statement.kind === 'output' ? 'output' : 'reveal',
    level,
    ...(channel !== undefined && { channel: String(channel) }),
    value: isByte(first) ? values : values[0],
    ...(isText(first) && { isText: true }),
    location: source.locate(span),
  };
}
