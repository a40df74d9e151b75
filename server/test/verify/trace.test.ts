import assert from 'node:assert/strict';
import { LimitError } from '../../src/support/budget';
import type { Property } from '../../src/ir/program';
import { run } from '../../src/interpreter/run';
import { verify } from '../../src/verify/verify';
import { parseState } from '../../src/witness/shown-state';
import { traceLeak } from '../../src/witness/trace';
import { MAX_RECORDED_STEPS } from '../../src/witness/trace-census';
import type { TraceRow, TraceStep } from '../../src/witness/trace-data';
import { LIMITS, programsIn } from '../support/check';
import { compile, programOf } from '../support/compile';

const HEAD = 'high int h; low int l;\n';

const opened = (rows: readonly TraceRow[]): TraceRow[] =>
  rows.flatMap((row) => (row.kind === 'fold' && row.rows.length > 0 ? opened(row.rows) : row));
const stepsIn = (rows: readonly TraceRow[]) => rows.filter((row): row is TraceStep => row.kind !== 'fold');
const brief = (row: TraceRow) =>
  row.kind === 'fold'
    ? row.label
    : `${'>'.repeat(row.depth)}${row.effects.map((effect) => effect ?? '-').join(' | ')} ${row.marks}`.trim();

/** Statements go in a `main`, where a declaration is a local. */
const programWith = (body: string, property?: Property) =>
  programOf(HEAD + (body.includes('proc main') ? body : `proc main() { ${body} }`), { property });

function traced(body: string, changes = {}, property?: Property) {
  const program = programWith(body, property);
  // This mode always finds the smallest inputs.
  const leak = { ...verify(program, { ...LIMITS, mode: 'compact' }).leaks[0], ...changes };
  const trace = traceLeak(program, leak);
  return { ...trace, program, leak, lines: trace.rows.map(brief), steps: stepsIn(opened(trace.rows)) };
}

describe('the trace of a leak', () => {
  it('aligns the runs, and marks the source, the parting and the leak', () => {
    const { lines, summary } = traced(
      'proc f(a) -> int { if a == 3 then return 1; return 0; }\nproc main() { l := f(h); l := l + 1; }',
    );
    assert.deepEqual(lines, [
      'h = 0 | h = 3 source',
      'f(a = 0) | f(a = 3) path',
      '>false | true parting,path',
      '>return 0 | -',
      '>- | return 1 path',
      'l = 0 | l = 1 leak',
      'l = 1 | l = 2 path',
      'l = 1 | l = 2',
    ]);
    assert.equal(
      summary,
      "The runs start the same but for 'h'. At the end low sees l = 1 in run 1, and l = 2 in run 2.",
    );
  });

  it('folds what is the same in both runs', () => {
    assert.deepEqual(traced('int t; for i in 0..10 do t := i; l := h;').lines.slice(1, 4), [
      '10 iterations of the loop at line 2: 32 steps, the same in both runs',
      'false | false',
      'l = 0 | l = 1 parting,leak',
    ]);
  });

  it('keeps the first and last iterations of a loop, and a step of the path in its middle', () => {
    const { lines } = traced('int t := h; for i in 0..200 do { t := t + 1; if i == 90 then l := t; }');
    const values = lines.filter((line) => /^[tl] =/.test(line)).map((line) => line.split(' |')[0]);
    assert.deepEqual(values, ['t = 0', 't = 1', 't = 2', 'l = 91', 't = 199', 't = 200', 'l = 91']);
  });

  const LONG = {
    'a long loop': 'u16 t; for u16 i in 0..6000 do t := t + 1; l := h;',
    'nested loops': `int t; ${[...'abcdefgh'].map((name) => `for ${name} in 0..3 do`).join(' ')} t := t + 1; l := h;`,
    'deep recursion': 'proc f(u16 n) { if n > 0 then f(n - 1); }\nproc main() { f(1500); l := h; }',
    'tree recursion': 'proc f(n) { if n > 0 then { f(n - 1); f(n - 1); } }\nproc main() { f(11); l := h; }',
    'a long program': `int t; ${'t := 1; '.repeat(3000)} l := h;`,
  };
  for (const [name, body] of Object.entries(LONG)) {
    it(`is bounded for ${name}, and accounts for every step`, () => {
      const program = programWith(body);
      // The leak of the last statement alone has the same runs, and is much cheaper to find.
      const { leak } = traced('l := h;');
      const rows = opened(traceLeak(program, leak).rows).slice(1, -1);
      assert.ok(stepsIn(rows).length <= MAX_RECORDED_STEPS + 1 && rows.length < 2 * MAX_RECORDED_STEPS);
      const total = rows.reduce((sum, row) => sum + (row.kind === 'fold' ? row.steps : 1), 0);
      assert.equal(total, run(program, parseState(leak.runs[0].initial)).steps);
      assert.equal(brief(rows.at(-1)), 'l = 0 | l = 1 parting,leak');
    });
  }

  it('lists only the variables in scope, those that differ first', () => {
    const { steps } = traced(
      'int a := 1; if a == 0 then { int b := 2; } for i in 0..1 do { int a := h; l := a; } int c;',
    );
    const listed = (code: string) =>
      steps.find((step) => step.code === code).variables.map(({ name, values }) => `${name} ${values}`);
    assert.deepEqual(listed('l := a;'), ['a 0,1', 'l 0,1', 'h 0,1', 'i 0,0']);
    assert.deepEqual(listed('int c;'), ['h 0,1', 'l 0,1', 'c 0,0', 'a 1,1']);
  });

  it('shows a long array by the elements that differ', () => {
    assert.equal(traced('high int a[100]; proc main() { l := a[61]; }').lines[0], 'a[61] = 0 | a[61] = 1 source');
  });

  it('explains a termination leak by what is never left', () => {
    const summaryOf = (body: string) => traced(body, {}, 'ts').summary.replace(/^.*? finishes\. /, '');
    assert.equal(
      summaryOf('int t := 7; while h > 0 do skip;'),
      'Run 2 never leaves the loop at line 2: it keeps coming back to the same state, with h = 1, t = 7, l = 0.',
    );
    assert.match(
      summaryOf('proc f(n) { if n then\nf(n); }\nproc main() { f(h); }'),
      /^Run 2 never returns from the call at line 3: .* n = 1/,
    );
    assert.equal(summaryOf('h := 1 / h;'), 'Run 1 faults at line 2: division by zero.');
  });

  it('ends a timing leak at the first branch, index or operand that differs', () => {
    const lastOf = (body: string) => traced(`${body} l := 1;`, {}, 'ct').lines.at(-1);
    assert.equal(lastOf('if h then skip;'), 'false | true parting,leak');
    assert.equal(lastOf('bool b := h > 0 && l > 0;'), 'first operand false | first operand true parting,leak');
    assert.equal(lastOf('int a[2]; a[h & 1] := 0;'), 'index 0 | index 1 parting,leak');
    assert.equal(lastOf('h := h / 3;'), '0 / 3 | 1 / 3 parting,leak');
  });

  it('says how many bits leak', () => {
    assert.deepEqual(traced('l := h;', { bits: 1 }).remarks, ['It leaks 1 bit for these public inputs.']);
    assert.deepEqual(traced('l := h;', { bits: Math.log2(5) }).remarks, [
      'It leaks 2.32 bits for these public inputs.',
    ]);
  });

  it('stops early in a run that was too long to replay, and says so', () => {
    const { leak } = traced('l := h;');
    const { rows, remarks } = traceLeak(programOf(`${HEAD}l := h; for u32 i in 0..4000000000 do skip;`), {
      ...leak,
      replayed: false,
    });
    assert.match(remarks.at(-1), /too long to replay/);
    assert.deepEqual(rows.slice(-4).map(brief), [
      'too long to replay | -',
      '- | too long to replay',
      'not replayed | not replayed leak',
      'l = 0 | l = 1',
    ]);
  });

  it('can be cancelled', () => {
    const { program, leak } = traced('l := h;');
    const cancel = () => {
      throw new LimitError('cancelled');
    };
    assert.throws(() => traceLeak(program, leak, cancel), LimitError);
  });

  it("marks each fixture's leak where its squiggle is, and shows its whole path", () => {
    let leaks = 0;
    for (const { name, text } of [...programsIn('test-fixtures/core'), ...programsIn('test-fixtures/policy')]) {
      const { program } = compile(text);
      for (const leak of program && /expect: insecure/.test(text) ? verify(program, LIMITS).leaks : []) {
        const steps = stepsIn(traceLeak(program, leak).rows);
        const marked = (...marks) =>
          steps.filter((step) => step.marks.some((mark) => marks.includes(mark))).map(({ location }) => location);
        assert.deepEqual(marked('leak'), [leak.location], name);
        assert.deepEqual(
          marked('path', 'leak'),
          leak.path.map(({ location }) => location),
          name,
        );
        leaks++;
      }
    }
    assert.ok(leaks > 20);
  });
});
