// The events of a leak's two runs, side by side and in words. Every report is made from these rows.
import { basename } from 'node:path';
import { keyOfLocation, type Location } from '../support/source';
import { padded, printable, widthOf } from '../support/text';
import { plural } from '../support/wording';
import { describeEvent } from './event-text';
import type { Leak, Run, ShownEvent } from './leak';
import type { EventRow, EventTable, Pair } from './trace-data';

const ENDINGS: Record<NonNullable<Run['afterEvents']>, string> = {
  finishes: 'the run ends',
  exits: 'nothing: it exits',
  faults: 'nothing: it faults',
  hangs: 'nothing: it hangs',
};

/** Undefined if neither run has an event to show. */
export function eventTable({ runs, earlierEvents }: Leak): EventTable | undefined {
  const [first, second] = runs.map(({ events = [] }) => events);
  // With one level, it tells the observer nothing.
  const namesLevels = new Set([...first, ...second].map(({ level }) => level)).size > 1;
  const rows = Array.from({ length: Math.max(first.length, second.length) }, (_, at) =>
    rowOf([first.at(at), second.at(at)], runs, namesLevels),
  );
  if (rows.length === 0) return undefined;
  return {
    rows,
    ...(earlierEvents && { earlier: `${plural(earlierEvents, 'earlier event')}, the same in both runs` }),
  };
}

/** As lines of plain text, in columns. */
export function eventLines({ rows, earlier }: EventTable): string[] {
  const cells = [['events', 'run 1', 'run 2'], ...rows.map(({ place, texts }) => [place, ...texts].map(printable))];
  const widths = cells[0].map((_, column) => Math.max(...cells.map((row) => widthOf(row[column]))));
  const lines = cells.map((row, at) => {
    const line = row.map((cell, column) => padded(cell, widths[column])).join('   ');
    return at > 0 && rows[at - 1].differs ? `${line}   <- first difference` : line.trimEnd();
  });
  return earlier === undefined ? lines : lines.toSpliced(1, 0, `(${earlier})`);
}

function rowOf(events: Pair<ShownEvent | undefined>, runs: Pair<Run>, namesLevels: boolean): EventRow {
  const locations = events.flatMap((event) => event?.location ?? []);
  const differs = events.some((event) => event?.differs);
  const [first, second] = events.map((event, run) => {
    const { afterEvents } = runs[run];
    if (event) return describeEvent(event, namesLevels);
    return afterEvents ? ENDINGS[afterEvents] : 'too long to replay';
  });
  // Two reveals may differ in their places alone.
  const needsColumn = differs && first === second && new Set(locations.map(keyOfLocation)).size > 1;
  const places = locations.map((location) => placeOf(location, needsColumn));
  return { place: [...new Set(places)].join(' | '), texts: [first, second], differs };
}

function placeOf({ file, line, column }: Location, needsColumn: boolean): string {
  return `${file === undefined ? 'line ' : `${basename(file)}:`}${line}${needsColumn ? `:${column}` : ''}`;
}
