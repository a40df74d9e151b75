import assert from 'node:assert/strict';
import { listRules } from '../../src/verify/listing';
import { programOf } from '../support/compile';

const COPY = 'high int h; low int l;\nproc copy(a, out b) { b := a; }\nproc main() { int t := 1; copy(h, l); }';
const ruleFrom = (listing: string, point: string) =>
  listing
    .split('\n')
    .filter((line) => line.includes(`⟨${point}⟩ ↪`))
    .map((line) => line.trim().replace(/ +/g, ' '));

describe('the listing of rules', () => {
  it('puts a guard on the branching rules alone', () => {
    const listing = listRules(programOf('low int n;\nif n > 0 then\n n := 0;'));
    assert.deepEqual(ruleFrom(listing, 'main.0'), [
      "line 2 ⟨main.0⟩ ↪ ⟨main.1⟩ {n > 0, n' = n}",
      "line 2 ⟨main.0⟩ ↪ ⟨main.2⟩ {!(n > 0), n' = n}",
    ]);
    assert.deepEqual(ruleFrom(listing, 'main.1'), ["line 3 ⟨main.1⟩ ↪ ⟨main.2⟩ {n' = 0}"]);
  });

  it("keeps the caller's locals in a push rule", () => {
    assert.deepEqual(ruleFrom(listRules(programOf(COPY)), 'main.1'), [
      "line 3 ⟨main.1⟩ ↪ ⟨copy.0, main.2⟩ {a' = h, b' = l, h' = h, l' = l, t'' = t}",
    ]);
  });

  it('frames the locals of both copies only in the ordinary composition', () => {
    const frame = (mode) => ruleFrom(listRules(programOf(COPY), mode), 'copy.0')[0];
    assert.match(frame('ordinary'), /h\*' = h\*.*a\*' = a\*/);
    assert.match(frame('compact'), /h\*' = h\*/);
    assert.doesNotMatch(frame('compact'), /a\*/);
  });

  it('shares a callee only in the contracted composition', () => {
    assert.match(ruleFrom(listRules(programOf(COPY), 'compact'), 'main*.1')[0], /⟨copy\*\.0, main\*\.2⟩ \{a\*' = h\*/);
    const contracted = listRules(programOf(COPY), 'contracted');
    assert.match(ruleFrom(contracted, 'main*.1')[0], /⟨copy\.0, main\*\.2⟩ \{a' = h\*/);
    assert.doesNotMatch(contracted, /copy\*/);
  });

  it('copies a callee that names a global, and its callers, even when contracted', () => {
    const listing = listRules(
      programOf('high int h; proc f() { h := 0; } proc g() { f(); } proc pure() { } g(); pure();'),
      'contracted',
    );
    assert.deepEqual(listing.match(/^\S+(?=, locals)/gm).sort(), ['f', 'f*', 'g', 'g*', 'main', 'main*', 'pure']);
  });

  it('links the first run to the second, which ends in a loop, and gives the formula', () => {
    const listing = listRules(programOf(COPY), 'compact');
    assert.match(ruleFrom(listing, 'main.3')[0], /↪ ⟨main\*\.0⟩/);
    assert.match(ruleFrom(listing, 'main*.3')[0], /↪ ⟨main\*\.3⟩/);
    assert.match(listing, /^LTL for observer low: \(l = l\*\) ⇒ G\(main\*\.3 ⇒ \(l = l\*\)\)$/m);
  });

  it('specialises a callee for an aliased reference', () => {
    const listing = listRules(programOf('low int l; proc p(out b) { b := 1; l := 2; } p(l);'));
    assert.match(ruleFrom(listing, 'p[l/b].0')[0], /\{l' = 1\}/);
  });
});
