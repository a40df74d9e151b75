import assert from 'node:assert/strict';
import { ProgramCache } from '../../src/engines/cache';
import { check } from '../support/check';

/** It is 1 whatever `h` is, which only BDDs can tell. */
const ONE = '((h | 1) & 1)';

/** Each program is secure with the first text in ⟦…|…⟧, and leaks with the second. */
const EDITS = {
  "a callee's timing": 'property ct; proc f(u8 a) { if ⟦1|a⟧ then skip; } proc main() { f(h); }',
  "a callee's termination": 'property ts; proc f(u8 a) { if a then skip; while ⟦0|a⟧ do skip; } proc main() { f(h); }',
  'a constant': 'l := (h | ⟦3|2⟧) & 1;',
  'an operator': 'l := (h ⟦*|+⟧ 2) & 1;',
  'which of its own conditions is assumed': 'assume h < ⟦3|5⟧; l := u8((h < 3) ^ (h < 5));',
  'the body of a loop': 'low u8 n; proc main() { while n != 0 { n := n - 1; l := l + ((h | ⟦3|2⟧) & 1); } }',
  "an input's level": `⟦low|high⟧ u8 g; l := ${ONE} + g;`,
  'the order of the levels': `lattice ⟦mid < low|low < mid⟧ < high; mid u8 g; l := ${ONE} + g;`,
  'who may learn a release': 'declassify h & 3 to ⟦low|high⟧; l := h & 1;',
};

describe('a kept answer', () => {
  for (const [name, marked] of Object.entries(EDITS)) {
    it(`does not outlive a change of ${name}`, () => {
      // Testing would find these leaks before any kept answer is looked at.
      const options = { cache: new ProgramCache(), tuning: { testing: false } };
      const verdictWith = (side: string) =>
        check(`high u8 h; low u8 l; ${marked.replace(/⟦(.*?)\|(.*?)⟧/, side)}`, options).verdict;
      assert.deepEqual(['$1', '$2', '$1'].map(verdictWith), ['secure', 'insecure', 'secure']);
    });
  }
});
