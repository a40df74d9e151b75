import assert from 'node:assert/strict';
import { Flows } from '../../src/lsp/secrets/flows';
import { programOf } from '../support/compile';

const HEAD = 'high int h, k; low int l;\n';

/** Each `/*a b*\/` stands before a variable, and lists the inputs that it may depend on there. */
function check(body: string) {
  const text = HEAD + body;
  const { occurrences } = new Flows(programOf(text));
  for (const mark of text.matchAll(/\/\*(.*?)\*\//g)) {
    const found = occurrences.find(({ span }) => span.start === mark.index + mark[0].length);
    assert.equal(found?.sources.map(({ name }) => name).join(' '), mark[1], text.slice(mark.index));
  }
}

describe('the dependency analysis', () => {
  it('is flow-sensitive', () => check('proc main() { int /*h*/t := h; /*l*/t := l; l := /*l*/t; }'));
  it('follows implicit flows, and only to the end of the branch', () => check('if h then /*h*/l := 1; /**/k := 2;'));
  it('follows an early return', () => check('proc main() { if h then return; /*h*/l := 1; }'));
  it('follows a break back round the loop', () => check('while l < 9 do { /*h l*/k := 1; if h then break; }'));
  it('follows a value round a loop', () =>
    check('proc main() { int a, b; for i in 0..3 do { l := /*h*/a; a := b; b := h; } }'));
  it('keeps calls apart', () =>
    check('proc id(/*h k*/a) -> int { return /*h k*/a; } /*h*/l := id(h); /*k*/l := id(k);'));
  it('carries the calling context into a callee', () => check('proc set() { /*h*/l := 1; } if h then set();'));
  it('sees through an aliased reference', () => check('proc p(out /*l*/b) { b := h; k := /*h*/l; } p(l);'));
  it('reaches a fixpoint in recursion', () =>
    check('proc f(n, a, b) -> int { if n == 0 then return a; return f(n - 1, b, a); } /*h k l*/l := f(l, k, h);'));

  it('summarises a procedure, called or not', () => {
    const flows = new Flows(
      programOf(`${HEAD}proc f(a, b, out c) -> int { c := a; if b then l := 0; return h; } skip;`),
    );
    assert.deepEqual(flows.summaryOf('f'), [
      { output: 'l', inputs: ['b', 'l'] },
      { output: 'c', inputs: ['a'] },
      { output: 'return', inputs: ['h'] },
    ]);
  });

  it('gives the sources of a final value', () => {
    const program = programOf(`${HEAD}l := l + h;`);
    const flows = new Flows(program);
    assert.deepEqual(
      program.globals.map((global) => flows.finalSources(global).map(({ name }) => name)),
      [['h'], ['k'], ['h', 'l']],
    );
  });
});
