import assert from 'node:assert/strict';
import { listRules } from '../../src/verify/listing';
import { MODES } from '../../src/verify/result';
import { check } from '../support/check';
import { programOf } from '../support/compile';

const WIDE = 'high u32 h, k; low u32 l;';
const CASES: [name: string, verdict: string, kinds: string[], text: string][] = [
  ['an output in which a secret cancels', 'secure', [], `${WIDE} output((l + h) - h); output(k ^ l ^ k);`],
  ['an output that one secret in 2^32 changes', 'insecure', ['output'], `${WIDE} output(l); output(h == 123456789);`],
  [
    'a negative number and the same bits unsigned',
    'insecure',
    ['output'],
    'high bool h; if h then output(i8(-1)); else output(u8(255));',
  ],
  ['one number at two types', 'secure', [], 'high bool h; if h then output(i8(1)); else output(true);'],
  [
    'an output of what two reveals determine',
    'secure',
    [],
    `${WIDE} reveal(h & 65535); reveal(h >> 16); output(h + l);`,
  ],
  ['a variable that a reveal determines', 'secure', [], `${WIDE} reveal(h + k); l := k + h + 1;`],
  [
    'a reveal in a loop that an input bounds',
    'secure',
    [],
    'high u8 h; low u8 n, l; for u8 i in 0..n do { reveal(h & 1); l := l + (h << 7); }',
  ],
  [
    'endless outputs in which a secret cancels',
    'secure',
    [],
    'high u8 h; low u8 l; while true do { l := l + 1; output(l + h - h); }',
  ],
  [
    'a leak at the fortieth of endless outputs',
    'insecure',
    ['output'],
    'high u8 h; low u8 i := 0; while true do { i := i + 1; output((i == 40) & (h == 77)); }',
  ],
  [
    'the same outputs from two loops',
    'secure',
    [],
    'high bool h; if h then { for u8 i in 0..20 do output(i); } else { for u8 j in 1..21 do output(j - 1); }',
  ],
  [
    'an output in a call whose caller would then fault',
    'insecure',
    ['output'],
    'high u8 h; proc f() -> u8 { output(h == 201); return 0; } proc main() { h := 1 / f(); }',
  ],
  [
    'a hang that a reveal excuses',
    'secure',
    [],
    'property ts; high u8 h; reveal(h > 9); while h >= 10 do skip; output(1);',
  ],
  [
    'a hang that comes before its reveal',
    'insecure',
    ['termination'],
    'property ts; high u8 h; while h == 99 do skip; reveal(h);',
  ],
  [
    'two hangs, one after an output',
    'insecure',
    ['output'],
    'property ts; high u8 h; if h == 99 then output(1); while true do skip;',
  ],
  [
    'the order of outputs to two levels',
    'insecure',
    ['output'],
    'lattice a < both < top, b < both; top bool h; if h then { output(0, a); output(0, b); } else { output(0, b); output(0, a); }',
  ],
  [
    'a branch on more than was revealed',
    'insecure',
    ['timing'],
    'property ct; high u8 h; reveal(h >> 1); if h > 128 then skip;',
  ],
  ['a branch on less than was revealed', 'secure', [], 'property ct; high u8 h; reveal(h >> 1); if h > 127 then skip;'],
];

describe('events that only the exact engines decide', () => {
  for (const [name, verdict, kinds, text] of CASES) {
    it(`finds ${name} ${verdict}`, () => {
      for (const mode of MODES) {
        const result = check(text, { mode });
        assert.deepEqual([result.verdict, result.leaks.map(({ kind }) => kind)], [verdict, kinds], mode);
      }
    });
  }

  it('does not take a run that belies the log in a loop for a leak', () => {
    const text =
      'property ct; high u8 h; low u8 n; assume n < 3; while n != 0 do { n := n - 1; reveal(h); if h > 7 then skip; }';
    const tuning = { abstract: false, dependency: false, testing: false };
    assert.equal(check(text, { tuning }).verdict, 'secure');
  });

  it('says why endless outputs under secret control are not decided', () => {
    const { verdict, diagnostics } = check(
      'high bool h; if h then { while true do output(1); } else { while true do output(1); }',
    );
    assert.deepEqual([verdict, diagnostics.map(({ code }) => code)], ['unknown', ['event-limit']]);
  });

  it('lists the last events before the difference', () => {
    const [leak] = check('high bool h; for u8 i in 0..20 do output(i); output(h);').leaks;
    assert.equal(leak.earlierEvents, 8);
    assert.deepEqual(
      leak.runs.map(({ events }) => events.slice(-2).map(({ value, differs }) => [value, differs])),
      [false, true].map((value) => [
        ['19', undefined],
        [value, true],
      ]),
    );
  });

  it('lists the composed system with its log', () => {
    const listing = listRules(programOf('high bool h; reveal(h); output(h);'), 'compact');
    assert.match(
      listing,
      /LTL for observer low: \(@cut = @cut\* ∧ @log1 = @log1\*\) ⇒ G\(main\*\.\d+ ⇒ \(@seen = @seen\*\)\)/,
    );
  });
});
