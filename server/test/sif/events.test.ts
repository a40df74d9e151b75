import assert from 'node:assert/strict';
import { SifDocument } from '../../src/frontend/sif/document';
import { compile, programOf, syntax } from '../support/compile';
import { checkDiagnostic, show } from './support';

const GLOBALS = '\nhigh u8 h, a[4]; low bool b;';

function eventsOf({ procedures }, name = 'main') {
  return procedures.get(name).body.map((each) => [each.kind, each.value && show(each.value), each.level]);
}

describe('output and reveal in SIF', () => {
  it('lowers each, with and without a level', () => {
    assert.deepEqual(eventsOf(programOf(`output(h); reveal(b, high); output(300, low);${GLOBALS}`)), [
      ['output', 'h', undefined],
      ['reveal', 'b', 'high'],
      ['output', '300:i64', 'low'],
    ]);
  });

  it('reads the second argument as a level, even if a variable has its name', () => {
    assert.deepEqual(eventsOf(programOf('int high; output(high, high);')), [['output', 'high', 'high']]);
  });

  const errors = [
    ['argument-count', '⟦output()⟧;'],
    ['argument-count', '⟦reveal(h, low, high)⟧;'],
    ['whole-array', 'output(⟦a⟧);', { says: /output\(a\[0\]\)/ }],
    ['unknown-level', 'output(h, ⟦hihg⟧);', { fixed: 'output(h, high)' }],
    ['unknown-level', 'output(h, ⟦b⟧);', { says: /second argument of 'output' is a level/ }],
    ['unknown-level', 'reveal(h, ⟦1⟧);'],
    ['no-result', 'b := ⟦reveal(b, low)⟧;'],
    ['no-result', 'assume ⟦reveal(b)⟧; skip;'],
    ['unknown-name', '⟦ouput⟧(h);', { fixed: 'output(h)' }],
    ['not-a-procedure', 'int output; ⟦output⟧(h);'],
    ['not-a-procedure', '{ int reveal; ⟦reveal⟧(h); }'],
    ['out-read-before-assignment', 'proc f(out x) { output(⟦x⟧); x := 1; } skip;'],
  ] as const;
  for (const [code, marked, expected] of errors)
    it(`says ${code} of ${marked}`, () => checkDiagnostic(code, marked + GLOBALS, expected));

  it('counts a level in a call among its references', () => {
    const text = 'lattice p < q;\nproc f() { output(1, q); }\nf(); reveal(2, q);';
    const { references } = compile(text).symbols.find(({ name }) => name === 'q');
    assert.deepEqual(
      references.map(({ start }) => start),
      [text.indexOf('q);'), text.lastIndexOf('q);')],
    );
  });

  it('lowers a procedure again when a declaration hides the name, or its level goes', () => {
    const document = new SifDocument(syntax());
    const main = 'proc main() { output(1); reveal(2, high); }';
    const kinds = (text) => eventsOf(document.update(text).program).map(([kind]) => kind);
    assert.deepEqual(kinds(main), ['output', 'reveal']);
    assert.deepEqual(kinds(`${main} proc output(x) {}`), ['call', 'reveal']);
    assert.deepEqual(kinds(main), ['output', 'reveal']);
    assert.equal(document.update(`${main} lattice p < q;`).diagnostics[0].code, 'unknown-level');
    document.dispose();
  });
});
