import assert from 'node:assert/strict';
import { goalsOf } from '../../src/engines/goal';
import { compareEvents } from '../../src/interpreter/events';
import { compareTiming } from '../../src/interpreter/observations';
import { seenBy } from '../../src/ir/events';
import { sizeOf } from '../../src/ir/expression';
import { withIndeterminates } from '../../src/ir/indeterminate';
import { NO_COVERAGE } from '../../src/ir/coverage';
import { inputsOf } from '../../src/ir/policy';
import type { Program } from '../../src/ir/program';
import { run } from '../../src/interpreter/run';
import { programOf } from '../support/compile';
import { compileAll } from '../c/front-end';
import { generateCEvents, generateSifEvents, PRELUDE } from './event-generator';
import { assertSound } from './soundness';
import { interpret, SPEND, table, under } from './tables';

// For a longer run: TWINRUN_PROGRAMS=5000 npx mocha server/test/abstract/events.test.ts
const COUNT = Number(process.env.TWINRUN_PROGRAMS ?? 15);
const FIRST = Number(process.env.TWINRUN_SEED ?? 1);
const OPTIONS = { maxSteps: 1_500 };
const VALUES = [0, 1, 2, 3];

/** Whether two alike runs refute the goal. */
function refutes(program: Program, { kind, observer, sink }, pair) {
  const view = seenBy(program, observer.level);
  if (kind === 'timing') return compareTiming(view, pair, OPTIONS).sightings.size > 0;
  const events = compareEvents(view, pair, OPTIONS).kind;
  if (kind !== 'value') return events === (kind === 'output' ? 'differ' : 'stops');
  const ends = events === 'excused' ? [] : pair.map((inputs) => run(program, inputs, OPTIONS));
  const values = ends.flatMap(({ kind, globals }) => (kind === 'finished' ? globals.get(sink.name).join() : []));
  return new Set(values).size > 1;
}

function assertSoundOn(programs: readonly (readonly [Program, string])[]) {
  const tally = { holds: 0, proved: 0, refuted: 0 };
  for (const [general, text] of programs) {
    const draws = new Map([...(general.streams?.keys() ?? [])].map((name) => [name, 4]));
    const program = draws.size > 0 ? withIndeterminates(general, { ...NO_COVERAGE, draws }) : general;
    const stateOf = (h: number, l: number) =>
      new Map(
        inputsOf(program).map((input) => {
          const value = input.name === 'l' ? l : input.level === 'high' ? h : 0;
          return [input.name, new Array(sizeOf(input)).fill(BigInt(value))];
        }),
      );
    const classes = VALUES.map((l) => VALUES.map((h) => stateOf(h, l)));
    const pairs = classes.flatMap((alike) => alike.flatMap((one, at) => alike.slice(0, at).map((two) => [one, two])));
    const keyOf = ({ kind, observer, sink }) => `${kind} ${observer.level} ${sink?.name}`;
    const refuted = goalsOf(general).filter((goal) => pairs.some((pair) => refutes(program, goal as never, pair)));
    const runs = classes.flat().map((inputs) => ({ program, inputs }));
    const [{ proved, goals }] = assertSound(general, runs, (goal) => refuted.map(keyOf).includes(keyOf(goal)), text);
    tally.holds += goals.length - refuted.length;
    tally.proved += proved.size;
    tally.refuted += refuted.length;
  }
  if (process.env.TWINRUN_PROGRAMS) console.log(tally);
  assert.ok(tally.proved > tally.holds / 3 && tally.refuted > programs.length / 4, JSON.stringify(tally));
}

describe('abstract interpretation of events', function () {
  this.timeout(0);
  const seeds = Array.from({ length: COUNT }, (_, index) => FIRST + index);

  describe('in SIF', () => {
    const isProved = (body: string) => {
      const program = programOf(`high u8 h, k; low u8 l; proc tell(inout u8 v) { reveal(v); } proc main() { ${body} }`);
      return interpret(program).proved.size === goalsOf(program).length;
    };
    for (const body of [
      'reveal(h); l := h; if !h then output(h);',
      'u8 x := h; u8 y := x; reveal(x); output(y);',
      'reveal(h != 0); l := 1; k := 2; if h then output(1); if h == 0 then output(2);',
      'reveal(h < k); for i in 0..l do if k <= h then output(i);',
      'reveal(!(h & 1)); if h & 1 then output(1);',
      'tell(h); output(h + 1);',
    ])
      it(`proves ${body}`, () => assert.ok(isProved(body)));
    for (const body of [
      'reveal(h != 0); output(h);',
      'reveal(h != 0); h := k; if h then output(1);',
      'reveal(h != 0); for i in 0..2 do { if h then output(1); h := k; }',
      'if l then reveal(h != 0); if h then output(1);',
      'output(h); reveal(h);',
      'if k then tell(l);',
    ])
      it(`leaves ${body}`, () => assert.ok(!isProved(body)));

    it('clears nothing that two runs of a generated program refute', () =>
      assertSoundOn(seeds.map(generateSifEvents).map((text) => [programOf(text), text])));
  });

  describe('in C', () => {
    const tell = `static void tell(const void *p, size_t n) { ${SPEND} VALGRIND_MAKE_MEM_DEFINED(p, n); }`;
    const code = (property: string, body: string) =>
      under(property, body.replace(/@([^;]*);/g, '\n// twinrun: $1\n'), `#include <valgrind/memcheck.h>\n${tell}`);
    const ct = (body: string) => code('ct', `uint8_t a[2] = { h, h }; int n = 0; ${body} return 0;`);
    table({
      'clears a test, however it is spelt': ['', ct('@reveal h != 0; if (h == 0) n++; if (h) n++; if (!h) n++;')],
      'clears only the test': ['timing', ct('@reveal h != 0; if (h > 1) n++;')],
      'clears a test of memory': ['', ct('uint8_t b[1]; @reveal (a[0] < l); b[0] = 1; if (a[0] >= l) n++;')],
      'until that is written': ['timing', ct('@reveal (a[0] < l); a[l & 1] ^= h >> 1; if (a[0] >= l) n++;')],
      "clears a caller's bytes, from a summary too": [
        '',
        ct('tell(a, 2); a[0] = a[1] = h; tell(a, 2); if (a[1]) n++;'),
      ],
      'clears only the bytes that are named': ['timing', ct('tell(a, 1); if (a[1]) n++;')],
      'clears part of a word': ['', ct('uint16_t w = h * 257; tell(&w, 1); if (w & 255) n++;')],
      'leaves the rest of the word': ['timing', ct('uint16_t w = h * 257; tell(&w, 1); if (w >> 8) n++;')],
      'clears nothing at an address that is not known': ['timing', ct('tell(a + (l & 1), 1); if (a[0]) n++;')],
      'sets unset bytes': ['', ct('uint8_t b[1]; tell(b, 1); if (b[0]) n++;')],
      'keeps a range': ['', ct('a[0] &= 1; tell(a, 1); a[a[0]] = 0;')],
      'proves nothing once a secret decides whether a summary reveals': [
        'output l return',
        code('ti', 'uint8_t a = l; tell(&a, 1); if (h) tell(&a, 1); return 0;'),
      ],
    });

    it('clears nothing that two runs of a generated function refute', () => {
      const files = seeds.flatMap((_, at) => (at % 30 === 0 ? [seeds.slice(at, at + 30).map(generateCEvents)] : []));
      const programsOf = (texts: string[]) =>
        compileAll(PRELUDE + texts.join('')).map(({ program, diagnostics }, at) => {
          assert.ok(program, `${diagnostics[0]?.message} in\n${texts[at]}`);
          return [program, texts[at]] as const;
        });
      assertSoundOn(files.flatMap(programsOf));
    });
  });
});
