import assert from 'node:assert/strict';
import { policyTexts } from '../../../src/frontend/c/policy/comments';

describe('a contract in a comment with no end', () => {
  it('counts as a policy, so that the file is read and the mistake is told', () => {
    assert.equal(policyTexts('/* twinrun: extern reads p[1] */ int f(int *p);').length, 0);
    assert.equal(policyTexts('/* twinrun: extern reads p[1]\nint f(int *p);').length, 1);
  });
});
