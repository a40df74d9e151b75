import type { Measurement } from '../checker/child';
import { isDecided, measure, verdictOf } from '../checker/measure';
import { against, milliseconds } from '../figures';
import type { Run } from '../run';
import { markdownTable } from '../table';
import { programOf, SHAPES } from './programs';
import { START_UP, startUpReport } from './start-up';

const SIZES = [1_000, 10_000];
const LIMIT_SECONDS = 15;
const TARGET_SECONDS = 3;
const TARGET_RATIO = 12;

const addedMegabytes = ({ megabytes, idleMegabytes }: Measurement): number => megabytes - idleMegabytes;

export function benchmarkGrowth(run: Run): string {
  return [...sizeReport(run), ...(run.includes(START_UP) ? startUpReport(run) : [])].join('\n\n');
}

function sizeReport(run: Run): string[] {
  const timeoutSeconds = run.limit(LIMIT_SECONDS);
  const costs: string[][] = [];
  const ratios: string[][] = [];
  for (const shape of SHAPES) {
    for (const form of ['secure', 'leaking'] as const) {
      const programs = SIZES.map((size) => programOf(shape, size, form));
      const { name } = programs[0];
      if (!run.includes(name)) continue;
      const [small, large] = SIZES.map((size, index) => {
        const measurement = measure(run, `${size} ${name}`, programs[index], { timeoutSeconds });
        const isQuick = isDecided(measurement) && measurement.cold < TARGET_SECONDS * 1000;
        const target = index === 0 ? '' : against(`${TARGET_SECONDS} s`, isQuick);
        costs.push([name, size.toLocaleString('en'), verdictOf(measurement), ...costsOf(measurement), target]);
        return measurement;
      });
      ratios.push([name, ...ratiosOf(small, large)]);
    }
  }
  if (costs.length === 0) return [];
  return [
    '### Long programs',
    `A chain of procedures, each calling the next, and a list of statements: from text to verdict, within ${timeoutSeconds} s. ` +
      "Added memory is the process's peak less what it held before the check.",
    markdownTable(
      ['program', 'size', 'verdict', 'decided by', 'cold ms', 'warm ms', 'MB', 'added MB', 'target'],
      costs,
    ),
    'What ten times the size costs:',
    markdownTable(['program', 'cold time', 'warm time', 'added memory', 'target for all three'], ratios),
  ];
}

function costsOf(measurement: Measurement | undefined): string[] {
  if (!measurement) return ['', '', '', '', ''];
  const { result, cold, warm, megabytes } = measurement;
  const memory = [megabytes, addedMegabytes(measurement)].map((size) => size.toFixed(0));
  return [result.decidedBy ?? '', milliseconds(cold), milliseconds(warm), ...memory];
}

function ratiosOf(small: Measurement | undefined, large: Measurement | undefined): string[] {
  const target = String(TARGET_RATIO);
  if (!isDecided(small) || !isDecided(large)) return ['', '', '', against(target, false)];
  const ratios = [large.cold / small.cold, large.warm / small.warm, addedMegabytes(large) / addedMegabytes(small)];
  return [...ratios.map((ratio) => ratio.toFixed(1)), against(target, Math.max(...ratios) <= TARGET_RATIO)];
}
