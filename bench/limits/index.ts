import { join } from 'node:path';
import { folderWith } from '../../server/test/support/product';
import { against } from '../figures';
import { measureCheck } from '../process';
import type { Run } from '../run';
import { markdownTable } from '../table';
import { type Strain, STRAINS } from './inputs';

const SHORT_SECONDS = 2;
const LONG_SECONDS = 20;
const SMALL_MB = 256;
const HEAP_MB = 512;

interface Outcome {
  /** The first code in the report, or else the verdict. */
  readonly answer: string;
  readonly seconds: number;
  readonly megabytes: number;
}

export function benchmarkLimits(run: Run): string {
  const long = run.limit(LONG_SECONDS);
  const rows = STRAINS.filter((strain) => run.includes(titleOf(strain))).map((strain) => {
    const file = `input.${strain.extension}`;
    const folder = folderWith({ [file]: strain.text() });
    const check = (seconds: number, flags: string[], nodeFlags: string[] = []): Outcome =>
      measure(run, titleOf(strain), seconds, [join(folder, file), ...flags, ...(strain.flags ?? [])], nodeFlags);
    const hurried = check(SHORT_SECONDS, []);
    const cramped = check(long, ['--memory', String(SMALL_MB)]);
    const capped = check(long, [], [`--max-old-space-size=${HEAP_MB}`]);
    const held =
      hurried.seconds <= SHORT_SECONDS + 1 &&
      Math.max(cramped.seconds, capped.seconds) <= long + 1 &&
      cramped.megabytes <= SMALL_MB * 1.2;
    const cells = [hurried, cramped, capped].map(
      ({ answer, seconds, megabytes }) => `${answer}, ${seconds.toFixed(1)} s, ${megabytes.toFixed(0)} MB`,
    );
    return [titleOf(strain), ...cells, against('limits', held)];
  });
  return [
    `The whole process. A limit must hold to within a second or a fifth. The last two runs have ${long} s.`,
    markdownTable(
      ['input', `--timeout ${SHORT_SECONDS}`, `--memory ${SMALL_MB}`, `heap of ${HEAP_MB} MB`, 'target'],
      rows,
    ),
  ].join('\n\n');
}

function titleOf({ extension, name }: Strain): string {
  return `${extension} ${name}`;
}

function measure(run: Run, title: string, limit: number, args: string[], nodeFlags: string[]): Outcome {
  run.progress(title);
  const { status, signal, report, errors, seconds, megabytes } = measureCheck(args, limit, nodeFlags);
  const code = /(?:error|warning)\[([a-z-]+)\]/.exec(report)?.[1];
  const answer = signal ?? code ?? ['secure', 'leak', 'error', 'unknown'][status ?? 2];
  if (signal || errors || report.includes('internal-error')) run.fail(title, `${answer} ${errors.slice(0, 200)}`);
  return { answer, seconds, megabytes };
}
