import assert from 'node:assert/strict';
import { verify } from '../../src/verify/verify';
import { LIMITS } from '../support/check';
import { generateFlow, OUTPUTS, PRELUDE } from './flow-generator';
import { compileAll } from './front-end';
import { linesPrintedBy, skipWithoutGcc } from './gcc';

// For a longer run: TWINRUN_C_FUNCTIONS=2000 npx mocha server/test/c/gcc-verdicts.test.ts
const FUNCTIONS = Number(process.env.TWINRUN_C_FUNCTIONS ?? 4);
const PER_FILE = Math.min(FUNCTIONS, 20);

const WATCHING = `#define WATCHED
#include <setjmp.h>
#include <stdint.h>
#include <stdio.h>
static uint64_t trace;
static jmp_buf hung;
static uint64_t see(uint64_t value) { trace = (trace ^ trace >> 29) * 0x9e3779b97f4a7c15 + value + 1; return value; }
static int COMPARE(const uint8_t *one, const uint8_t *other, int count) {
  see((uint64_t)one), see((uint64_t)other);
  for (int at = 0; at < count; at++) if (see(one[at] != other[at])) return one[at] - other[at];
  return 0;
}
#define BRANCH(condition) ((int)see(!!(condition)))
#define SEEN(value) ((__typeof__((value) + 0))see((uint64_t)(value)))
#define AT(place) (*SEEN(&(place)))
#define HANG longjmp(hung, 1)
`;

/** Prints which of these differ between some two alike runs: each of the outputs, whether they finish, and the trace. */
const COMPARING = `
struct run { int l, released, finishes; uint64_t trace, outputs[5]; };
static void compare(int (*f)(uint8_t, uint8_t, struct io *, uint8_t *), int (*release)(uint8_t, uint8_t, struct io *)) {
  static struct run runs[128], *run;
  static struct io io;
  static uint8_t out[4];
  for (run = runs; run < runs + 128; run++) {
    int h = (run - runs) & 7, l = (run - runs) >> 5;
    io.key = (run - runs) >> 3 & 3;
    *run = (struct run){ l, release(h, l, &io) };
    trace = 0;
    if (setjmp(hung)) continue;
    int result = f(h, l, &io, out);
    *run = (struct run){ l, run->released, 1, trace, { result, *(uint32_t *)out, io.code, *(uint16_t *)io.inner.list, status } };
  }
  char differs[] = "0000000";
  for (struct run *one = runs; one < runs + 128; one++) for (struct run *other = runs; other < one; other++) {
    if (one->l != other->l || one->released != other->released) continue;
    for (int at = 0; at < 5; at++) differs[at] |= one->finishes && other->finishes && one->outputs[at] != other->outputs[at];
    differs[5] |= one->finishes != other->finishes;
    differs[6] |= one->trace != other->trace;
  }
  puts(differs);
}
`;

/** For each function, the outputs that leak, and the other kinds of leak, under its property. */
function leaksFromGcc(flows: ReturnType<typeof generateFlow>[]) {
  const functions = flows.map(
    ({ seed, text, release }) => `${text}int r${seed}(uint8_t h, uint8_t l, struct io *io) { return ${release}; }\n`,
  );
  const main = `int main(void) { ${flows.map(({ seed }) => `compare(f${seed}, r${seed});`).join(' ')} }`;
  const lines = linesPrintedBy(WATCHING + PRELUDE + functions.join('') + COMPARING + main);
  const counted = { ti: OUTPUTS, ts: [...OUTPUTS, 'termination'], ct: ['timing'] };
  return flows.map(({ property }, index) =>
    [...OUTPUTS, 'termination', 'timing'].filter(
      (name, at) => lines[index][at] === '1' && counted[property].includes(name),
    ),
  );
}

describe('the verdicts on generated C functions', () => {
  for (let first = 1; first <= FUNCTIONS; first += PER_FILE) {
    it(`are those of every run of gcc's code, from seed ${first}`, function () {
      skipWithoutGcc(this);
      const flows = Array.from({ length: PER_FILE }, (_, index) => generateFlow(first + index));
      const expected = leaksFromGcc(flows);
      const compilations = compileAll(PRELUDE + flows.map(({ text }) => text).join(''));
      flows.forEach(({ text }, index) => {
        const { verdict, leaks } = verify(compilations[index].program, LIMITS);
        const found = [...new Set(leaks.map(({ sink, kind }) => (kind === 'value' ? sink : kind)))];
        const wanted = { verdict: expected[index].length > 0 ? 'insecure' : 'secure', leaks: expected[index].sort() };
        const ours = { verdict, leaks: found.sort() };
        assert.deepEqual(ours, wanted, `${JSON.stringify(ours)}, not ${JSON.stringify(wanted)}, for\n${text}`);
      });
    });
  }
});
