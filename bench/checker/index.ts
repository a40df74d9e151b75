import { casesIn } from '../cases';
import { against, milliseconds } from '../figures';
import type { Run } from '../run';
import { markdownTable } from '../table';
import type { Measurement } from './child';
import { type Group, GROUPS } from './groups';
import { isDecided, measure, verdictOf } from './measure';

const LEGEND =
  'From text to verdict, each row in a new process. Cold is its first check, and warm a later one that reuses no result. ' +
  "Memory is the whole process's peak after the first check. A target holds for the cold time unless it says warm.";
const HEADER = ['case', 'mode', 'verdict', 'decided by', 'cold ms', 'warm ms', 'peak nodes', 'MB'];

export function benchmarkChecker(run: Run): string {
  return [LEGEND, ...GROUPS.flatMap((group) => report(run, group))].join('\n\n');
}

function report(run: Run, { title, folders, modes, width, seconds, targetOf }: Group): string[] {
  const timeoutSeconds = run.limit(seconds);
  const rows: string[][] = [];
  let decided = 0;
  let met = 0;
  for (const stated of casesIn(...folders)) {
    for (const mode of modes) {
      const label = `${stated.name} ${mode}${width ? ` width ${width}` : ''}`;
      if (!run.includes(label)) continue;
      const measurement = measure(run, label, stated, { mode, width, timeoutSeconds });
      const row = [stated.name, mode, verdictOf(measurement), ...costs(measurement)];
      const target = targetOf?.(stated.name);
      const isMet = isDecided(measurement) && target?.isMet(measurement) === true;
      rows.push(target ? [...row, against(target.text, isMet)] : row);
      if (isDecided(measurement)) decided++;
      if (isMet) met++;
    }
  }
  if (rows.length === 0) return [];
  return [
    `### ${title}`,
    `${decided} of ${rows.length} decided within ${timeoutSeconds} s${targetOf ? `, ${met} on target` : ''}.`,
    markdownTable(targetOf ? [...HEADER, 'target'] : HEADER, rows),
  ];
}

function costs(measurement: Measurement | undefined): string[] {
  if (!measurement) return ['', '', '', '', ''];
  const { result, cold, warm, megabytes } = measurement;
  const nodes = result.stats.peakNodes.toLocaleString('en');
  return [result.decidedBy ?? '', milliseconds(cold), milliseconds(warm), nodes, megabytes.toFixed(0)];
}
