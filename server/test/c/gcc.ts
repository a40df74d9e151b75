import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export const GCC = process.env.TWINRUN_GCC ?? 'gcc';

export function skipWithoutGcc(test: Mocha.Context) {
  if (spawnSync(GCC, ['--version']).status === 0) return;
  console.log('\n  The comparison with gcc was skipped: gcc is not installed.');
  test.skip();
}

/** The lines that a program prints, when it is built for twinrun's machine model. */
export function linesPrintedBy(program: string, flags: string[] = []) {
  const folder = mkdtempSync(join(tmpdir(), 'twinrun-gcc-'));
  try {
    writeFileSync(join(folder, 'all.c'), program);
    execFileSync(GCC, ['-w', '-fwrapv', '-fsigned-char', '-fno-strict-aliasing', ...flags, 'all.c', '-o', 'all'], {
      cwd: folder,
    });
    return execFileSync(join(folder, 'all'), { encoding: 'utf8' }).split('\n');
  } finally {
    rmSync(folder, { recursive: true });
  }
}
