import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { CLI, folderWith, LEAKY, SECURE } from '../../server/test/support/product';
import { against, milliseconds } from '../figures';
import type { Run } from '../run';
import { percentile } from '../statistics';
import { markdownTable } from '../table';

const ROUNDS = 15;
const TARGET_RATIO = 4;
const LIMIT_MS = 10_000;

export const START_UP = 'start-up';

/** The commands take turns, so that a change of load falls on all alike. */
export function startUpReport(run: Run): string[] {
  run.progress(START_UP);
  const folder = folderWith({ 'secure.sif': SECURE, 'leaking.sif': LEAKY });
  const commands = [
    { title: '`node -e 0`', args: ['-e', '0'], exitCode: 0 },
    { title: '`twinrun check`, secure', args: [CLI, 'check', join(folder, 'secure.sif')], exitCode: 0 },
    { title: '`twinrun check`, leaking', args: [CLI, 'check', join(folder, 'leaking.sif')], exitCode: 1 },
  ];
  const times = commands.map((): number[] => []);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [index, { title, args, exitCode }] of commands.entries()) {
      const started = performance.now();
      const { status, stderr } = spawnSync(process.execPath, args, { timeout: LIMIT_MS, killSignal: 'SIGKILL' });
      times[index].push(performance.now() - started);
      // Node also exits with 1 when it crashes.
      if (status === exitCode && stderr.length === 0) continue;
      run.fail(START_UP, `${title} gave exit code ${status} ${stderr}`.trim());
      return [];
    }
  }
  const medians = times.map((samples) => percentile(samples, 50));
  const rows = commands.map(({ title }, index) => {
    const ratio = medians[index] / medians[0];
    const target = index === 0 ? '' : against(String(TARGET_RATIO), ratio <= TARGET_RATIO);
    return [title, milliseconds(medians[index]), ratio.toFixed(2), target];
  });
  return [
    '### Start-up',
    `The whole process, on a file of three lines: the median of ${ROUNDS} runs.`,
    markdownTable(['command', 'ms', 'ratio', 'target'], rows),
  ];
}
