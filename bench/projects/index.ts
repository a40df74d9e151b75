import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { against, milliseconds } from '../figures';
import { measureCheck } from '../process';
import type { Run } from '../run';
import { percentile } from '../statistics';
import { markdownTable } from '../table';
import { DEPTH, projectOf } from './generate';

const SIZES = [100, 1_000];
const CHECKS = 100;
const ROUNDS = 7;
const LIMIT_SECONDS = 20;
const TARGET_RATIO = 2;

interface Command {
  readonly title: string;
  readonly args: readonly string[];
}

export function benchmarkProjects(run: Run): string {
  const folders = SIZES.map((size) => projectOf(size, CHECKS));
  return [
    ...(run.includes('size') ? sizeReport(run, folders) : []),
    ...(run.includes('cores') ? coresReport(run, folders[0]) : []),
  ].join('\n\n');
}

function sizeReport(run: Run, folders: readonly string[]): string[] {
  const commands = folders.map((folder, index) => ({
    title: SIZES[index].toLocaleString('en'),
    args: [join(folder, 'src/part0/module0.c')],
  }));
  const [small, large] = medians(run, commands, ROUNDS);
  const ratio = large.time / small.time;
  const rows = [small, large].map(({ time, megabytes }, index) => [
    commands[index].title,
    milliseconds(time),
    megabytes.toFixed(0),
    ...(index === 0 ? ['', ''] : [ratio.toFixed(2), against(String(TARGET_RATIO), ratio <= TARGET_RATIO)]),
  ]);
  return [
    '### One function of a project',
    `The whole process, with the reading of the database, for a function that reaches ${DEPTH} other files: the median of ${ROUNDS} runs.`,
    markdownTable(['files', 'ms', 'MB', 'ratio', 'target'], rows),
  ];
}

function coresReport(run: Run, folder: string): string[] {
  const commands = [...new Set([1, availableParallelism()])].map((jobs) => ({
    title: String(jobs),
    args: [folder, '--jobs', String(jobs)],
  }));
  const rows = medians(run, commands, 3).map(({ time, megabytes }, index) => [
    commands[index].title,
    milliseconds(time),
    megabytes.toFixed(0),
  ]);
  return [`### ${CHECKS} checks of one project`, markdownTable(['threads', 'ms', 'MB'], rows)];
}

/** The commands take turns, so that a change of load falls on all alike. */
function medians(run: Run, commands: readonly Command[], rounds: number): { time: number; megabytes: number }[] {
  const samples = Array.from({ length: rounds }, () =>
    commands.map(({ title, args }) => {
      run.progress(`projects ${title}`);
      const measured = measureCheck(['--strict', ...args], run.limit(LIMIT_SECONDS));
      if (measured.status !== 0)
        run.fail(`projects ${title}`, `exit code ${measured.status} ${measured.errors}`.trim());
      return measured;
    }),
  );
  return commands.map((_, index) => ({
    time:
      1000 *
      percentile(
        samples.map((round) => round[index].seconds),
        50,
      ),
    megabytes: percentile(
      samples.map((round) => round[index].megabytes),
      50,
    ),
  }));
}
