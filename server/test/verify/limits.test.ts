import assert from 'node:assert/strict';
import { MODES } from '../../src/verify/result';
import { check } from '../support/check';

const HARD = 'high u64 a, b; low u64 l;\nl := a * b + a - a * (b + 1);';
const codesOf = ({ diagnostics }) => diagnostics.map(({ code }) => code);

describe('limits', () => {
  for (const mode of MODES) {
    it(`running out of nodes is unknown in ${mode} mode, and names the statement`, () => {
      const result = check(HARD, { mode, memoryMb: 4 });
      assert.deepEqual([result.verdict, result.decidedBy, codesOf(result)], ['unknown', undefined, ['memory-limit']]);
      assert.match(result.diagnostics[0].message, /4 MB.*a \* .*Try/);
      assert.equal(result.diagnostics[0].location.line, 2);
    });
  }

  it('running out of time is unknown', () => {
    const result = check(HARD, { timeoutSeconds: 0.05 });
    assert.deepEqual([result.verdict, codesOf(result)], ['unknown', ['time-limit']]);
  });

  it('a cancel at any moment is never secure', () => {
    const text = 'high int h; low int l; proc f(a) -> int { return a & 1; } l := f(h);';
    for (let polls = 0, verdict; verdict !== 'insecure'; polls++) {
      let left = polls;
      verdict = check(text, { mode: 'compact', isCancelled: () => left-- <= 0 }).verdict;
      assert.notEqual(verdict, 'secure');
    }
  });
});

describe('warnings', () => {
  const warned = {
    'no-run-finishes': 'high int h; low int l; l := h; while true do skip;',
    'nothing-observed': 'high int h; h := 1;',
    'no-secret': 'high int h := 1; low int l; l := h;',
    'assume-unsatisfiable': 'high int h; low int l; assume h > 5; assume h < 3; l := h;',
  };
  for (const [code, text] of Object.entries(warned)) {
    it(`a verdict that holds for an empty reason says ${code}`, () => {
      const result = check(text);
      assert.deepEqual([result.verdict, codesOf(result)], ['secure', [code]]);
    });
  }

  it('each expression that can fault is named, with an input that gets there', () => {
    const { diagnostics } = check(
      'high int h, a[2]; low int l;\nproc f(i) { a[i] := 0; }\nif h == 7 then f(l);\nh := 9 / (l - 1);\nh := a[l & 1];',
    );
    assert.deepEqual(
      diagnostics.map(({ location, message }) => `${location.line} ${message.split(';')[0]}`),
      ["2 index 2 is outside 'a[2]' when h = 7, a = [0, 0], l = 2", '4 division by zero when h = 0, a = [0, 0], l = 1'],
    );
  });
});
