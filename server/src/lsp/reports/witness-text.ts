import { basename } from 'node:path';
import type { Program } from '../../ir/program';
import { eventLines } from '../../witness/event-rows';
import type { Leak } from '../../witness/leak';
import type { Mark, Trace, TraceRow } from '../../witness/trace-data';
import { replayCommands } from '../../witness/replay-commands';
import { padded, printable, widthOf } from '../../support/text';
import type { WitnessView } from '../protocol';

const MAX_INDENTED_DEPTH = 8;
/** A longer cell pushes the rest of its own row along, and not every row. */
const MAX_COLUMN_WIDTH = 64;
const MARKS: Record<Mark, string> = { source: 'source', parting: 'runs part', path: 'path', leak: 'LEAK' };

/** `width` is the setting, which a replay has to repeat. */
export function witnessCommands(file: string, program: Program, leak: Leak, trace: Trace, width?: number): string {
  const commands = replayCommands(file, program, leak, width);
  const lines = trace.outcomes.flatMap((outcome, run) => [printable(`# run ${run + 1} ${outcome}`), commands[run]]);
  const caveat = leak.replayed ? [] : ['# a run this long needs a larger --max-steps'];
  return [...caveat, ...lines, ''].join('\n');
}

export function witnessText(witness: Omit<WitnessView, 'text'>): string {
  const { file, location, message, summary, remarks, property, width, rows, events, commands, entry } = witness;
  const subject = entry === undefined ? `width ${width}` : `function ${entry}`;
  return [
    printable(
      `${location.file ?? file}:${location.line}:${location.column}: ${message} (property ${property}, ${subject})`,
    ),
    '',
    ...[summary, ...remarks].map(printable),
    '',
    ...(events ? [...eventLines(events), ''] : []),
    ...table([['line', 'step', 'run 1', 'run 2', ''], ...rows.map(cellsOf)]),
    '',
    ...(commands ? ['Replay the runs:', '', commands] : []),
  ].join('\n');
}

function cellsOf(row: TraceRow): string[] {
  const indent = '  '.repeat(Math.min(row.depth, MAX_INDENTED_DEPTH));
  if (row.kind === 'fold') return ['', `${indent}... ${row.label}`];
  const { kind, location, code, depth, effects, marks, note } = row;
  const lead = kind === 'start' || kind === 'end' ? `${kind}: ` : depth > MAX_INDENTED_DEPTH ? `(${depth}) ` : '';
  const label = marks.map((mark) => MARKS[mark]).join(', ');
  const remark = note ? `<- ${label && `${label}: `}${note}` : '';
  const line = `${location.file === undefined ? '' : `${basename(location.file)}:`}${location.line}`;
  return [line, indent + lead + code, effects[0] ?? '-', effects[1] ?? '-', remark].map(printable);
}

function table(rows: readonly string[][]): string[] {
  const widthAt = (column: number): number =>
    Math.min(MAX_COLUMN_WIDTH, Math.max(...rows.map((cells) => (cells.length > 2 ? widthOf(cells[column]) : 0))));
  const widths = rows[0].map((_, column) => widthAt(column));
  return rows.map((cells) =>
    cells
      .map((cell, column) => (column === 0 ? cell.padStart(widths[0]) : padded(cell, widths[column])))
      .join('   ')
      .trimEnd(),
  );
}
