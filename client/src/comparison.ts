import type { Measurement } from '../../server/src/lsp/protocol';
import { MODES } from '../../server/src/verify/result';

const HEADING = ['mode', 'verdict', 'rules', 'BDD variables', 'peak nodes', 'ms'];
const TEXT_COLUMNS = 2;

/** The table of "Compare Modes". `interruption` says why the modes not yet measured never will be. */
export function comparisonText(file: string, measurements: readonly Measurement[], interruption?: string): string {
  const rows = MODES.map((mode) => {
    const measurement = measurements.find((each) => each.mode === mode);
    return measurement ? cellsOf(measurement) : [mode, interruption ? 'not run' : 'waiting'];
  });
  const [first] = measurements;
  const notes = [...measurements.flatMap(noteOf), ...(interruption ? [interruption] : [])];
  return [
    measurements.length > 0 ? `${file}, property ${first.property}, width ${first.width}` : file,
    '',
    ...table([HEADING, ...rows]),
    '',
    ...notes,
    'Each check starts afresh. A quick one is timed at its best of five.',
    '',
  ].join('\n');
}

function cellsOf({ mode, verdict, leaks, stats }: Measurement): string[] {
  const counts = [stats.rules, stats.bddVariables, stats.peakNodes].map((count) => count.toLocaleString('en'));
  const outcome = verdict === 'insecure' ? `${leaks} ${leaks === 1 ? 'leak' : 'leaks'}` : verdict;
  return [mode, outcome, ...counts, stats.milliseconds.toFixed(1)];
}

function noteOf({ mode, reason, decidedBy }: Measurement): string[] {
  if (reason) return [`${mode}: ${reason}.`];
  if (decidedBy === 'dependency') return [`${mode}: decided by dependency analysis.`];
  return decidedBy === 'testing' ? [`${mode}: decided by trying pairs of runs.`] : [];
}

function table(rows: readonly string[][]): string[] {
  const widths = HEADING.map((_, column) => Math.max(...rows.map((cells) => cells[column]?.length ?? 0)));
  const pad = (cell: string, column: number): string =>
    column < TEXT_COLUMNS ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  return rows.map((cells) => cells.map(pad).join('  ').trimEnd());
}
