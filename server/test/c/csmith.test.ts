// Csmith's programs, with their bit-fields, unions, packed structs, jumps, pointers and volatiles, give the checksum
// that gcc's build of them does.
import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { run } from '../../src/interpreter/run';
import { compileAll } from './front-end';
import { GCC, skipWithoutGcc } from './gcc';

// For a longer run: TWINRUN_CSMITH_PROGRAMS=1000 npx mocha server/test/c/csmith.test.ts
// TWINRUN_SEED is the first seed, and TWINRUN_CSMITH_FUNCTIONS the most functions in a program.
const PROGRAMS = Number(process.env.TWINRUN_CSMITH_PROGRAMS ?? 2);
const FIRST_SEED = Number(process.env.TWINRUN_SEED ?? 1);
const FUNCTIONS = process.env.TWINRUN_CSMITH_FUNCTIONS ?? '4';
/** Csmith does not promise that a program ends. */
const CPU_SECONDS = 1;
const MAX_STEPS = 2e9;

/** Csmith's programs call these in place of the operators, so that none is undefined. */
function safeOperators(bits: number, isSigned: boolean) {
  const [type, sign] = isSigned ? [`int${bits}_t`, 's'] : [`uint${bits}_t`, 'u'];
  const define = (name: string, right: string, rightSign: string, result: string) =>
    `static ${type} safe_${name}_func_${type}_${sign}_${rightSign}(${type} a, ${right} b) { return ${result}; }`;
  const traps = isSigned ? `b == 0 || (a == INT${bits}_MIN && b == -1)` : 'b == 0';
  return [
    `static ${type} safe_unary_minus_func_${type}_${sign}(${type} a) { return -(uint64_t)a; }`,
    ...Object.entries({ add: '+', sub: '-', mul: '*' }).map(([name, operator]) =>
      define(name, type, sign, `(uint64_t)a ${operator} (uint64_t)b`),
    ),
    define('div', type, sign, `${traps} ? a : a / b`),
    define('mod', type, sign, `${traps} ? a : a % b`),
    ...Object.entries({ s: 'int', u: 'unsigned' }).flatMap(([countSign, count]) => [
      define('lshift', count, countSign, `(unsigned)b >= ${bits} ? a : (uint64_t)a << b`),
      define('rshift', count, countSign, `(unsigned)b >= ${bits} ? a : a >> b`),
    ]),
  ];
}

const HEADER = `#include <stdint.h>
#include <stdio.h>
static uint32_t crc32_context, checksum;
static void crc32_gentab(void) {}
static void platform_main_begin(void) {}
static void platform_main_end(uint32_t value, int isVerbose) { checksum = value; }
static void transparent_crc(uint64_t value, const char *name, int isVerbose) {
  crc32_context = (crc32_context ^ value) * 16777619u + (value >> 32) * 2654435761u + (crc32_context >> 15);
}
${[8, 16, 32, 64].flatMap((bits) => [...safeOperators(bits, true), ...safeOperators(bits, false)]).join('\n')}
#define main generated_main
`;

const FOOTER = `
#undef main
// twinrun: startup; low return
uint32_t checksum_of_run(void) { generated_main(); return checksum; }
int main(void) { printf("%u", checksum_of_run()); }
`;

describe("Csmith's programs", () => {
  const counts = { same: 0, 'skipped, since the build by gcc does not end': 0, 'not finished': 0, different: 0 };
  let folder: string;
  before(function () {
    skipWithoutGcc(this);
    if (process.platform === 'win32' || spawnSync('csmith', ['--version']).status !== 0) this.skip();
    folder = mkdtempSync(join(tmpdir(), 'twinrun-csmith-'));
  });
  after(() => {
    if (folder) rmSync(folder, { recursive: true });
    if (PROGRAMS > 10) console.table(counts);
  });

  for (let seed = FIRST_SEED; seed < FIRST_SEED + PROGRAMS; seed++) {
    it(`give gcc's checksum: seed ${seed}`, function () {
      const options = { cwd: folder, encoding: 'utf8', maxBuffer: 2 ** 26 } as const;
      const flags = ['--seed', String(seed), '--max-funcs', FUNCTIONS, '--no-argc', '--no-float', '--concise'];
      const text = execFileSync('csmith', flags, options).replace('#include "csmith.h"', () => HEADER) + FOOTER;
      writeFileSync(join(folder, 'all.c'), text);
      execFileSync(GCC, ['-w', '-fwrapv', '-fsigned-char', '-fno-strict-aliasing', 'all.c', '-o', 'all'], options);
      const theirs = spawnSync('sh', ['-c', `ulimit -t ${CPU_SECONDS}; exec ./all`], options);
      if (theirs.signal === 'SIGKILL' || theirs.signal === 'SIGXCPU') {
        counts['skipped, since the build by gcc does not end']++;
        this.skip();
      }
      const [{ program, diagnostics }] = compileAll(text);
      const outcome = program && run(program, new Map(), { maxSteps: MAX_STEPS });
      if (outcome?.kind !== 'finished') {
        counts['not finished']++;
        const place = outcome && 'span' in outcome ? program.source.excerpt(outcome.span) : '';
        assert.fail(`${outcome?.kind}: ${outcome?.message ?? diagnostics[0].message} at '${place}'`);
      }
      const ours = String(outcome.globals.get('return'));
      counts[ours === theirs.stdout ? 'same' : 'different']++;
      assert.equal(ours, theirs.stdout);
    }).timeout(600_000);
  }
});
