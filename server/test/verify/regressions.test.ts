import assert from 'node:assert/strict';
import { MODES } from '../../src/verify/result';
import { check } from '../support/check';

const leaksOf = ({ leaks }) => leaks.map(({ sink, kind }) => sink ?? kind);

describe('hard cases', () => {
  for (const [stop, later] of [
    ['y := 1 / 0;', 'y := 1 / u8(x == 77);'],
    ['while true do skip;', 'while x * 3 != 231 do skip;'],
  ]) {
    it(`counts a run that ends at '${stop}', whatever public code would have followed`, () => {
      const text = `property ts; high u8 h; low u8 n; u8 x := 0, y := 0;
        proc f() { if h != 110 then { while x < n do x := x + 1; } else { ${stop} } }
        proc main() { f(); ${later} }`;
      for (const mode of MODES) assert.deepEqual(leaksOf(check(text, { mode })), ['termination'], mode);
    });
  }
});
