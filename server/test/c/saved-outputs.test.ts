import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { verify } from '../../src/verify/verify';
import { witnessMain } from '../../src/witness/reproducer';
import { LIMITS } from '../support/check';
import { folderWith } from '../support/product';
import { compileAll } from './front-end';

/** What the saved program of the code's first leak prints. */
function printedBy(code: string) {
  const cwd = folderWith({ 'f.c': code });
  const [{ program, entry }] = compileAll(code);
  const subject = { entry, program, builds: [{ path: join(cwd, 'f.c'), flags: {} }], path: join(cwd, 'w.c') };
  writeFileSync(subject.path, witnessMain(subject, verify(program, LIMITS).leaks[0]));
  assert.equal(spawnSync('gcc', ['-Wall', 'w.c', '-o', 'w'], { cwd, encoding: 'utf8' }).stderr, '');
  return spawnSync(join(cwd, 'w'), { encoding: 'utf8' }).stdout;
}

describe('the saved program of an output leak', () => {
  before(function () {
    if (spawnSync('gcc', ['--version']).error || process.platform === 'win32') this.skip();
  });

  it('prints what each run writes to any descriptor', () => {
    const printed = printedBy(`#include <unistd.h>
      // twinrun: high h
      void f(_Bool h) { write(9, h ? "yes" : "no!", 3); }`);
    assert.equal(printed, 'run 1 starts\nno!\nrun 1 finished\nrun 2 starts\nyes\nrun 2 finished\n');
  });

  it("makes the second run after the first one's exit", () => {
    const printed = printedBy('#include <stdlib.h>\n// twinrun: high h\nvoid f(_Bool h) { exit(h); }');
    assert.match(printed, /run 1 starts.*exit status 0\nrun 2 starts.*exit status 1\n$/s);
  });

  it('says that it cannot choose a secret that the code marks itself', () => {
    const printed = printedBy(`#include <stdio.h>
      #include <valgrind/memcheck.h>
      // twinrun: property ct
      void f(void) { char c = 0; VALGRIND_MAKE_MEM_UNDEFINED(&c, 1); putchar(c); }`);
    assert.match(printed, /^This program cannot reproduce the leak: the code marks its own secrets/);
  });
});
