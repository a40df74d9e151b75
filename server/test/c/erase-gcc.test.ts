// Looks at the dead stack and the freed block after a call: what is called erased must be gone.
// It takes a while, and runs only if TWINRUN_ERASE_ALL is set.
import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { verify } from '../../src/verify/verify';
import { LIMITS } from '../support/check';
import { PRELUDE } from './erase-cases';
import { compileC } from './front-end';

const BUILDS = ['gcc -O2', 'clang -O2', 'gcc -O0', 'clang -O0'];
const CLEAR = 'memset(b, 0, 64);';
const WIPES = [
  '',
  CLEAR,
  'wipe(b, 64);',
  'explicit_bzero(b, 64);',
  'set(b, 0, 64);',
  'clear_fn(b, 64);',
  `${CLEAR} fence(b);`,
  `${CLEAR} __asm__("" : : "g"(b + 1) : "memory");`,
  `${CLEAR} __asm__("" : : "m"(*(uint8_t (*)[64])b));`,
  `${CLEAR} __asm__ volatile("" : "+m"(*(uint8_t (*)[64])b));`,
  `void *p = b; ${CLEAR} __asm__ volatile("" : "+r"(p) : : "memory");`,
  `void *p = b; ${CLEAR} __asm__("" : "+r"(p) : : "memory");`,
  `${CLEAR} __asm__ volatile("" : : : "memory");`,
  `${CLEAR} __asm__ volatile("" : : "r"(b));`,
  `${CLEAR} use(out, b);`,
];
const HELPERS = `${PRELUDE}
__attribute__((noinline)) static void load(uint8_t *b, const volatile uint8_t *key) { for (int i = 0; i < 64; i++) b[i] = key[i]; }
__attribute__((noinline)) static void use(volatile uint8_t *out, const uint8_t *b) { for (int i = 0; i < 64; i++) *out ^= b[i]; }`;
const BODIES = WIPES.flatMap((wipe) => [
  `uint8_t b[64]; load(b, key); use(out, b); ${wipe}`,
  `uint8_t *b = malloc(64); if (!b) return; load(b, key); use(out, b); ${wipe} free(b);`,
]);
const definition = (body: string, name: string) => `void ${name}(const uint8_t *key, uint8_t *out) { ${body} }`;

/** Prints a 1 for each function that leaves the end of the key. The allocator reuses the start of a freed block. */
const JUDGE = `#define _GNU_SOURCE
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <ucontext.h>
${HELPERS}
${BODIES.map((body, at) => definition(body, `f${at}`)).join('\n')}
static void (*const volatile all[])(const uint8_t *, uint8_t *) = { ${BODIES.map((_, at) => `f${at}`).join(', ')} };
static void *(*const volatile allocate)(size_t) = malloc;
static uint8_t key[64], out, stack[1 << 16];
static int current;
static void call(void) { all[current](key, &out); }
int main(void) {
  static ucontext_t home, away;
  for (current = 0; current < ${BODIES.length}; current++) {
    for (int i = 0; i < 64; i++) ((volatile uint8_t *)key)[i] = 1 + current + 3 * i;
    getcontext(&away);
    away.uc_stack = (stack_t){ .ss_sp = stack, .ss_size = sizeof stack };
    away.uc_link = &home;
    makecontext(&away, call, 0);
    swapcontext(&home, &away);
    putchar(memmem(stack, sizeof stack, key + 48, 16) || memmem(allocate(64), 64, key + 48, 16) ? '1' : '0');
  }
}`;

describe('erase, against compilers', () => {
  let erased: boolean[];
  before(function () {
    if (process.platform !== 'linux' || !process.env.TWINRUN_ERASE_ALL) this.skip();
    erased = BODIES.map((body) => {
      const { program } = compileC(`${HELPERS}\n// twinrun: erase; high key[64], out[1]\n${definition(body, 'f')}`);
      const { verdict } = verify(program, LIMITS);
      assert.match(verdict, /secure$/, body);
      return verdict === 'secure';
    });
  });

  for (const build of BUILDS)
    it(`calls nothing erased that ${build} leaves`, function () {
      const [compiler, level] = build.split(' ');
      if (spawnSync(compiler, ['--version']).status !== 0) this.skip();
      const folder = mkdtempSync(join(tmpdir(), 'twinrun-erase-'));
      try {
        writeFileSync(join(folder, 'judge.c'), JUDGE);
        execFileSync(compiler, [level, '-w', '-Wl,-z,now', '-o', 'judge', 'judge.c'], { cwd: folder });
        const left = execFileSync(join(folder, 'judge'), { encoding: 'utf8' });
        assert.deepEqual(
          BODIES.filter((_, at) => erased[at] && left[at] !== '0'),
          [],
        );
        // The judge sees what is left: with no wipe, and with a memset that an optimiser drops.
        assert.equal(left.slice(0, 4), level === '-O0' ? '1100' : '1111');
      } finally {
        rmSync(folder, { recursive: true });
      }
    });
});
