import assert from 'node:assert/strict';
import { watchSteps } from '../../src/witness/effect';
import { run } from '../../src/interpreter/run';
import { programOf } from '../support/compile';

function outcomeOf(text: string, options = {}) {
  const program = programOf(text);
  const outcome = run(program, new Map(), options);
  const at = outcome.kind === 'finished' ? undefined : program.source.excerpt(outcome.span);
  return { kind: outcome.kind, at, r: outcome.globals.get('r')?.join() };
}

describe('the interpreter', () => {
  const results = {
    'wraps around': ['int r := 200; r := r + 100;', '44'],
    'rounds toward zero': ['i8 r[2]; i8 a := -7; r[0] := a / 2; r[1] := a % 2;', '-3,-1'],
    'takes MIN / -1 as MIN': ['i8 r := -128; r := r / -1;', '-128'],
    'reads a shift count as unsigned': ['i8 r[2] := -8; i8 n := -1; r[0] := r[0] >> n; r[1] := r[1] << n;', '-1,0'],
    'extends by the sign of the operand': ['u16 r[2]; i8 a := -1; r[0] := u16(a); r[1] := u16(u8(a));', '65535,255'],
    'reads left to right': ['int r, g := 1; proc f() -> int { g := 10; return 2; } r := g + f() + g;', '13'],
    'takes an index before the value': ['int r[2], i; proc f() -> int { i := 1; return 5; } r[i] := f();', '5,0'],
    'evaluates only what it needs': ['int r, z; if z != 0 && 1 / z == 0 || true then r := z == 0 ? 3 : 1 / z;', '3'],
    'copies an in array': ['int r[2]; proc f(int a[2]) { a[0] := 1; r[1] := a[0] + r[0]; } f(r);', '0,1'],
    'passes by reference': ['int r; proc f(inout a) { a := 1; r := r + a; } f(r);', '2'],
    'evaluates the bounds of for once': [
      'int r, n := 3; for i in 0..n do { n := 9; if i == 1 then continue; r := r + 1; }',
      '2',
    ],
    'starts a local anew each time': ['int r; for i in 0..3 do { int t; t := t + 1; r := r + t; }', '3'],
    'recurses deeper than the native stack': [
      'u32 r; proc depth(u32 n) -> u32 { return n == 0 ? 0 : depth(n - 1) + 1; } r := depth(200000);',
      '200000',
    ],
  };
  for (const [title, [text, r]] of Object.entries(results)) {
    it(title, () => assert.deepEqual(outcomeOf(text), { kind: 'finished', at: undefined, r }));
  }

  const stops = {
    'faults on a zero divisor': ['int a; a := 1 + 4 % a;', 'fault', '4 % a'],
    'faults on an index before it evaluates the value': ['int a[2], i := 2, z; a[i] := 1 / z;', 'fault', 'a[i]'],
    'faults on a negative index': ['int a[2], b; i8 i := -1; b := a[i];', 'fault', 'a[i]'],
    'names the loop that is never left': ['int a; while a < 9 do for i in 0..5 do a := i;', 'endless', 'while a < 9'],
    'names an inner loop that is never left': [
      'int a; for i in 0..5 do while i == 3 do a := a + 1;',
      'endless',
      'while i == 3',
    ],
    'names the call that never returns': ['proc f(n) { if n != 0 then f(n - 2); } f(7);', 'endless', 'f(n - 2)'],
  };
  for (const [title, [text, kind, at]] of Object.entries(stops)) {
    it(title, () => {
      const outcome = outcomeOf(text);
      assert.equal(outcome.kind, kind);
      assert.ok(outcome.at.startsWith(at), outcome.at);
    });
  }

  it('does not take a loop that is entered twice in the same state for an endless one', () => {
    assert.equal(outcomeOf('proc f() { for i in 0..40 do skip; } f(); f(); f();').kind, 'finished');
  });

  it('stops at the step limit', () => {
    assert.deepEqual(outcomeOf('u64 r; while true do r := r + 1;', { maxSteps: 10 }).r, '5');
  });

  it('reports each step with its depth', () => {
    const steps = [];
    outcomeOf('int r; proc f(a, out b) { if a then b := a; } f(4, r);', {
      watch: watchSteps(({ depth, effect }) => steps.push(`${depth} ${effect}`)),
    });
    assert.deepEqual(steps, ['0 f(a = 4, b = 0)', '1 true', '1 r = 4']);
  });
});
