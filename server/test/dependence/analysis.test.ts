import assert from 'node:assert/strict';
import { check } from '../support/check';

/** If the analysis misses one of these flows, `auto` says "secure" with no second look. */
const LEAKS = {
  'an element that outlasts a write to another': 'u8 a[2]; a[0] := h; a[1] := 0; l := a[0];',
  'a write that comes before the exit of its loop': 'l := 0; while true { l := l + 1; if l >= h then break; }',
  'a value that takes three rounds to arrive': 'u8 a, b; for i in 0..3 { l := b; b := a; a := h; }',
};

describe('the dependency analysis', () => {
  for (const [name, body] of Object.entries(LEAKS)) {
    it(`follows ${name}`, () => {
      const program = (code: string) => `high u8 h; low u8 l; proc main() { ${code} }`;
      assert.equal(check(program(body)).verdict, 'insecure');
      assert.equal(check(program(body.replace(/\bh\b/, '7'))).decidedBy, 'dependency');
    });
  }
});
