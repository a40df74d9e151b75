import assert from 'node:assert/strict';
import { MODES } from '../../src/verify/result';
import { assertStatedAnswer, check } from '../support/check';

describe('how much leaks', () => {
  const sizes = {
    'high int h; low int l; l := h & 3;': 2,
    'high u32 pin; low u32 guess; low bool l; l := pin == guess;': 1,
    'high u64 h; low u64 l; l := l + h;': 64,
    'high int h; low int l; l := h % 3;': Math.log2(3),
    'high int h; low int l; declassify h >> 3; l := h;': 3,
    'high int h; low int l; assume h < 4; l := h;': 2,
    'high int h; low int l; l := h; while h > 1 do skip;': 1,
    'high u64 h[20]; low u64 l[20]; for i in 0..20 do l[i] := h[i];': 1280,
  };
  for (const [text, bits] of Object.entries(sizes)) {
    it(`${text} leaks ${bits} bits`, () => {
      for (const mode of text.includes('[20]') ? ['auto'] : MODES)
        assert.equal(check(text, { mode }).leaks[0].bits, bits, mode);
    });
  }

  it('is left out when counting is too hard, and the verdict stands', () => {
    const { verdict, leaks } = check('high u64 a, b; low u64 l; l := a * b;');
    assert.deepEqual([verdict, leaks[0].bits], ['insecure', undefined]);
  });
});

describe('runs that are too long to replay', () => {
  // Reaching the real limit takes seconds. The test of a leak's message in the editor does so.
  const maxReplaySteps = 700_000;

  for (const mode of ['auto', 'compact'] as const) {
    it(`the model checker shows that a loop never ends, in ${mode} mode`, () => {
      const text =
        '// expect: insecure\nproperty ts; high u32 h;\nproc spin(inout u32 a) {\nwhile a != 0 do a := a + 2; // here\n}\nspin(h);';
      const [{ kind, runs, replayed, path }] = assertStatedAnswer(text, { mode, maxReplaySteps }).leaks;
      assert.deepEqual([kind, replayed], ['termination', false]);
      assert.deepEqual(
        runs.map(({ initial, final }) => [initial.h, final?.h]),
        [
          ['0', '0'],
          ['1', undefined],
        ],
      );
      assert.match(path.at(-1).message, /run 2: this loop never ends/);
    });
  }

  it('a long loop is one step of the path', () => {
    const text = `// expect: insecure l
      high u32 h; low bool l := false;
      proc main() {
        u32 a := h, c := 0;
        while a > 0 do { c := c + 1; a := a - 1; }
        l := c > 3_000_000_000; // here
      }`;
    const [{ runs, replayed, path }] = assertStatedAnswer(text, { maxReplaySteps }).leaks;
    assert.equal(replayed, false);
    assert.deepEqual(
      runs.map(({ initial, final }) => [initial.h, final.l]),
      [
        ['0', false],
        ['3000000001', true],
      ],
    );
    assert.match(path.at(-2).message, /flows to 'c' in this loop/);
  });

  it('a timing leak is found at its branch, after a long public loop', () => {
    const text =
      '// expect: insecure\nproperty ct; high bool h; low u32 i := 0;\nwhile i < 100_000_000 do i := i + 1;\nif h then i := 0; // here';
    assert.equal(assertStatedAnswer(text, { maxReplaySteps }).leaks[0].replayed, false);
  });

  it('a call that never returns is found though its state takes long to repeat', () => {
    assertStatedAnswer(
      '// expect: insecure\nproperty ts; high bool h;\nproc up(u32 n) { up(n + 1); } // here\nif h then up(0);',
      { maxReplaySteps },
    );
  });

  it('a long loop within the step limit is still replayed', () => {
    const { leaks } = check(
      'high u32 h; low bool l; proc main() { u32 c := 0; while c < h do c := c + 1; l := c == 200_000; }',
    );
    assert.equal(leaks[0].replayed, true);
  });
});

describe('messages', () => {
  it('name the observed variable that a leak first reaches', () => {
    assert.equal(
      check('high int h; low int l, m; m := h; l := m; m := 0;').leaks[0].message,
      "high 'h' flows to low 'l' through 'm'",
    );
  });

  it('report a branch once, however many observers see it', () => {
    assert.equal(check('lattice a < t, b < t; property ct; t int s; if s then skip;').leaks.length, 1);
  });

  it("keep a for loop's hidden bound out of the path", () => {
    const [{ path }] = check('property ct; high int n; for i in 0..n do skip;').leaks;
    assert.deepEqual(
      path.map(({ message }) => message),
      ["'n' decides this branch (false in run 1, true in run 2)"],
    );
  });
});
