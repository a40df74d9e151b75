import assert from 'node:assert/strict';
import { policyTexts } from '../../../src/frontend/c/policy/comments';
import { lookalikesIn } from '../../../src/frontend/c/policy/lookalikes';

const flawsIn = (comments: string) => {
  const text = `${comments}\nint f(int h) { return h; }`;
  return lookalikesIn(text, policyTexts(text)).map(({ flaw }) => flaw);
};

const FLAWED = {
  marker: [
    '// twinrun high h',
    '// twinrun high h; low return',
    '// twinrun property ct',
    '// twinrun secret key; public return',
    '// @twinrun: high h',
    '// @twinrun secret key',
    '/** @twinrun high key[16], s->pin */',
    '// twin-run: high h',
    '// twin_run: secret key',
    '// Twin Run: property ct',
    '// twinrum: high h',
    '// twirnun: low return',
    '// twinrun; high h',
    '// twinrun - high h',
    '// twinrun = high h',
    '// [twinrun] high h',
    '// twinrun(high h; low return)',
    '// #twinrun: declassify a == b',
    '// - twinrun: high h',
    '// twinrun policy: high h',
    '// twinrun high h low return',
    '// @twinrun: high h low return',
    '/*\n * twinrun\n *   high h;\n *   low return\n */',
    '// twinrun high h;\n// low return',
  ],
  'mid-line': ['// Compares two tags. twinrun: high h; low return', '/* NOTE twinrun: property ct */'],
  'no-marker': [
    '// high h; low return',
    '// policy: property ct; high key[16]',
    '// property ct; high h',
    '// low return\n// twinrun: high h',
    '// property ct\n\n// twinrun: high h',
  ],
  parted: [
    '// twinrun: high h\n\n// low return',
    '// twinrun: high h;\n\n// property ct',
    '// twinrun: high h\n\n// n = 16',
    '// twinrun: high h\n\n// assume n < 4',
    '/* twinrun: high h */\n/* low out[4], return */',
    '/* twinrun: high h */\n// Prose.\n// declassify h > 0',
    '// twinrun: lattice a < b; b h\n\n// a return',
  ],
};

const PROSE = [
  '// twinrun checks this function.',
  '// twinrun rocks',
  '// twinrun finds this',
  '// twinrun finds this; gcc agrees',
  '// twinrun high and low levels are described in the manual',
  '// twinrun assumes that pointers do not overlap',
  "// twinrun's high level is the top",
  '// Checked with twinrun: no leak was found.',
  '// Checked with twinrun: no leaks',
  '// twinrun check f.c --entry f --policy "high h; low return"',
  "// Write 'twinrun: high key; low return' above a function.",
  '// Write `// twinrun: high key` above it.',
  '// See https://example.org/twinrun: low cost',
  '// twinrun.json holds the settings',
  '// twin primes, high bit',
  '// high byte; low byte',
  '// result: high word, low word',
  '// x = 1; y = 2;',
  '// twinrun: high h; low return\n\n// Returns zero',
  '// twinrun: high h; low return\n\n// assume that the caller checked',
  '// twinrun: high h; low return\nint g(int h) { return 0; }\n// low byte',
  '// twinrun: high h;\n//   low return',
  'char *s = "// twinrun high h";',
];

describe('comments that look like a policy', () => {
  for (const [flaw, comments] of Object.entries(FLAWED)) {
    it(`are found once, with the flaw ${flaw}`, () => {
      assert.deepEqual(
        comments.filter((comment) => flawsIn(comment).join() !== flaw),
        [],
      );
    });
  }

  it('are not found in prose', () => {
    assert.deepEqual(
      PROSE.filter((comment) => flawsIn(comment).length > 0),
      [],
    );
  });
});
