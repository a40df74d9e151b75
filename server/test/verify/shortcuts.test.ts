import assert from 'node:assert/strict';
import { MODES } from '../../src/verify/result';
import { check } from '../support/check';

const BDDS_ALONE = { abstract: false, dependency: false, testing: false };
const sinksOf = ({ leaks }) => leaks.map(({ sink, kind }) => sink ?? kind).sort();

describe('the shortcuts of the circuit', () => {
  it("keep a loop's condition for ending through a collection", () => {
    const text = `width 4; property ts; high int h; low int l, step; int n := 0;
      proc main() { while n != h { n := n + step; l := l + 1; } l := l + step + 3; }`;
    const tuning = { ...BDDS_ALONE, unrolling: false };
    assert.deepEqual(sinksOf(check(text, { tuning, collectAlways: true })), ['l', 'termination']);
  });

  it('release no more than a conversion keeps', () => {
    assert.equal(check('high u16 h; low u16 l; declassify u8(h); l := h;', { tuning: BDDS_ALONE }).verdict, 'insecure');
  });

  it('take a remainder to reach one below its divisor', () => {
    const text = 'property ts; high u8 h; u8 a[4]; a[h % 5] := 0;';
    assert.deepEqual(sinksOf(check(text, { tuning: BDDS_ALONE })), ['termination']);
  });

  it('look for a timing leak in the late rounds of a loop', () => {
    const text = 'property ct; high u8 h; low u8 n; for i in 0..n { if i == 40 then if h then skip; }';
    assert.deepEqual(sinksOf(check(text, { tuning: BDDS_ALONE })), ['timing']);
  });
});

describe('the lockstep product', () => {
  it('compares each thing that one step shows', () => {
    for (const mode of MODES) {
      const verdictOf = (dividend: string) =>
        check(`property ct; width 2; high int h; low int l; h := l / 3 + ${dividend} / 3;`, { mode }).verdict;
      assert.deepEqual([verdictOf('h'), verdictOf('l')], ['insecure', 'secure'], mode);
    }
  });
});
