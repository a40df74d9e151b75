// The two sequences of events, as a witness lists them.
import type { EventComparison, RunEvent } from '../interpreter/events';
import type { Stop } from '../interpreter/machine';
import type { Program } from '../ir/program';
import { formatValue, isBool, U8 } from '../ir/types';
import { keyOfSpan } from '../support/source';
import { escapedText } from './event-text';
import type { Run, ShownEvent } from './leak';

const MAX_COMMON_ENTRIES = 12;
const ENDINGS: Partial<Record<Stop['kind'], Run['afterEvents']>> = {
  finished: 'finishes',
  exit: 'exits',
  fault: 'faults',
  undefined: 'faults',
  endless: 'hangs',
};

export interface ShownSequences {
  readonly runs: readonly Pick<Run, 'events' | 'afterEvents'>[];
  /** How many events come before them. */
  readonly earlier: number;
}

export function showEvents(program: Program, { common, next, position, machines }: EventComparison): ShownSequences {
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
  const runs = machines.map(({ stop }, run) => {
    const afterEvents = stop && !next[run] ? ENDINGS[stop.kind] : undefined;
    return { events: sequenceOf(run), ...(afterEvents && { afterEvents }) };
  });
  return { runs, earlier: position - kept.flat().length };
}

export function describeValue(event: RunEvent): string {
  const { statement, value } = event;
  if (isText(event)) return `"${escapedText([Number(value)])}"`;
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
    statement.kind !== 'disclose' && isBool(statement.value.type)
      ? value !== 0n
      : String(isText(first) ? BigInt.asUintN(8, value) : value),
  );
  return {
    kind: statement.kind === 'output' ? 'output' : 'reveal',
    level,
    ...(channel !== undefined && { channel: String(channel) }),
    value: isByte(first) ? values : values[0],
    ...(isText(first) && { isText: true, text: escapedText(values.map(Number)) }),
    location: source.locate(span),
  };
}
