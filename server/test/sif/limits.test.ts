import assert from 'node:assert/strict';
import { hopelessNesting } from '../../src/frontend/sif/hopeless';
import { compile, programOf } from '../support/compile';
import { checkDiagnostic } from './support';

const NESTS: Record<string, (depth: number) => string> = {
  parentheses: (depth) => `l := ${'('.repeat(depth - 1)}1${')'.repeat(depth - 1)};`,
  'a sum': (depth) => `l := ${'1 + '.repeat(depth - 1)}1;`,
  'unary operators': (depth) => `l := ${'~'.repeat(depth - 1)}l;`,
  conditionals: (depth) => `l := ${'l ? 1 : '.repeat(depth - 1)}1;`,
  calls: (depth) => `proc f(x) -> int { return x; } l := ${'f('.repeat(depth - 1)}1${')'.repeat(depth - 1)};`,
  blocks: (depth) => '{'.repeat(depth) + '}'.repeat(depth),
  'else if': (depth) => `${'if l then skip; else '.repeat(depth - 1)}skip;`,
  'loops with braces': (depth) => `${'for i in 0..l do {'.repeat(depth - 1)}skip;${'}'.repeat(depth - 1)}`,
};

describe('limits', () => {
  for (const [name, nest] of Object.entries(NESTS)) {
    it(`nests ${name} 500 deep, and no deeper`, () => {
      assert.deepEqual(compile(`int l; ${nest(500)}`).diagnostics, []);
      for (const depth of [501, 6000]) {
        const { diagnostics, tree } = compile(`int l; ${nest(depth)}`);
        assert.deepEqual(
          diagnostics.map(({ code }) => code),
          ['nesting-too-deep'],
        );
        assert.match(diagnostics[0].message, /500/);
        assert.equal(tree.children[0].kind, 'global_declaration');
      }
    });
  }

  for (const bracket of '({[') {
    it(`refuses a megabyte of '${bracket}' where it passes the limit, and not in a comment`, () => {
      const flood = bracket.repeat(2 ** 20);
      const [{ code, location }, ...others] = compile(`int l;\n${flood}`).diagnostics;
      assert.deepEqual([code, location.line, location.column, others], ['nesting-too-deep', 2, 501, []]);
      assert.deepEqual(compile(`int l; l := 1; // ${flood.slice(0, 30_000)}`).diagnostics, []);
    });
  }

  it('refuses an expression with too many operators, and counts each expression apart', () => {
    const [{ code, message, location }] = compile(`int l;\nl := l${' + l'.repeat(100_001)};`).diagnostics;
    assert.deepEqual([code, location.line, location.column], ['nesting-too-deep', 2, 8]);
    assert.match(message, /100,000 operators/);
    assert.equal(hopelessNesting('l := l + l + l;'.repeat(60_000), /#/), undefined);
  });

  it('takes the deepest expression inside the deepest statement', () => {
    const expression = `${'f('.repeat(499)}1${')'.repeat(499)}`;
    const body = `${'for i in 0..2 do {'.repeat(499)}o := ${expression};${'}'.repeat(499)}`;
    assert.deepEqual(compile(`proc f(x) -> int { return x; } proc g(out o) { ${body} } skip;`).diagnostics, []);
  });

  it('takes long lists of statements', () => {
    assert.equal(programOf(`int l; ${'l := l + 1;\n'.repeat(10_000)}`).procedures.get('main').body.length, 10_000);
  });

  it('bounds an array', () => {
    assert.equal(programOf('int a[65536] := 1; skip;').globals[0].initial.length, 65_536);
    checkDiagnostic('array-too-large', 'int a[⟦65537⟧]; a[0] := 1;', { says: /65,536/ });
  });

  it('bounds the elements of all variables', () => {
    const full = `int ${Array.from({ length: 16 }, (_, index) => `a${index}[65536]`).join()};`;
    assert.deepEqual(compile(`${full} skip;`).diagnostics, []);
    checkDiagnostic('too-many-elements', `${full} { int ⟦x⟧, y; }`, { says: /1,048,576/ });
  });

  it('bounds the levels', () => {
    const chain = Array.from({ length: 1000 }, (_, index) => `v${index}`).join(' < ');
    assert.equal(programOf(`lattice ${chain}; skip;`).policy.lattice.atOrBelow.get('v999').size, 1000);
    checkDiagnostic('too-many-levels', `lattice ${chain} < ⟦top⟧; skip;`);
  });
});
