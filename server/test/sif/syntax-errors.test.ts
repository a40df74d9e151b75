import assert from 'node:assert/strict';
import { RESERVED_WORDS } from '../../src/frontend/sif/keywords';
import { compile } from '../support/compile';
import { checkDiagnostic, type Expected } from './support';

const CASES: [code: string, marked: string, expected?: Expected][] = [
  ['assignment-operator', 'l ⟦=⟧ 1;', { fixed: 'l := 1;' }],
  ['assignment-operator', '/* 😀 */ const N ⟦=⟧ 1; skip;', { fixed: 'N := 1;' }],
  ['assignment-operator', 'l ⟦==⟧ 1;', { fixed: 'l := 1;' }],
  ['equality-operator', 'if l ⟦=⟧ 1 then skip;', { fixed: 'l == 1' }],
  ['equality-operator', 'while (l ⟦:=⟧ 1) skip;', { fixed: 'l == 1' }],
  ['missing-semicolon', 'l := ⟦0⟧ // note\n\nl := 1;', { fixed: '0; // note' }],
  ['missing-semicolon', 'skip; // note\rl := ⟦0⟧\r\nl := 1;', { fixed: '0;\r\n' }],
  ['missing-semicolon', 'proc main() { l := ⟦0⟧ }', { fixed: '0; }' }],
  ['missing-semicolon', 'high int ⟦h⟧\nlow int k; skip;', { fixed: 'h;' }],
  ['missing-semicolon', 'proc main() {\n⟦return⟧\nl := 1;\n}', { fixed: 'return;' }],
  ['missing-semicolon', 'if l then ⟦skip⟧ else skip;', { fixed: 'skip; else' }],
  ['missing-semicolon', 'if l then { skip; skip; skip; } else { skip; skip; l := ⟦0⟧ }', { fixed: '0; }' }],
  ['non-ascii-symbol', 'l ⟦≔⟧ 1;', { says: /write ':='/, fixed: 'l := 1' }],
  ['non-ascii-symbol', 'if l ⟦≤⟧ 1 skip;', { fixed: '<=' }],
  ['non-ascii-symbol', 'if l ⟦≥⟧ 1 skip;', { fixed: '>=' }],
  ['non-ascii-symbol', 'if l ⟦≠⟧ 1 skip;', { fixed: '!=' }],
  ['non-ascii-symbol', 'l := l ⟦−⟧ 1;', { fixed: 'l - 1' }],
  ['non-ascii-symbol', 'l := ⟦‘a’⟧;', { fixed: "'a'" }],
  ['non-ascii-symbol', 'l := ⟦“a”⟧;', { fixed: "'a'" }],
  ['non-ascii-symbol', "l := ⟦'a’⟧;", { fixed: "'a'" }],
  ['non-ascii-symbol', "l := ⟦‘a'⟧;", { fixed: "'a'" }],
  ['non-ascii-symbol', 'l := l ⟦⊕⟧ 1;', { fixed: 'l ^ 1' }],
  ['non-ascii-symbol', 'l := l ⟦＋⟧ 1;', { fixed: 'l + 1' }],
  ['non-ascii-symbol', 'for i in 0⟦…⟧3 skip;', { fixed: '0..3' }],
  ['compound-assignment', 'l ⟦+=⟧ 2;', { says: /l := l \+ / }],
  ['compound-assignment', 'l⟦--⟧;', { says: /l := l - 1/ }],
  ['unclosed-bracket', 'l := (1 + ⟦2⟧;', { fixed: '2);' }],
  ['unclosed-bracket', 'proc f() ⟦{⟧ if l then { skip; }\nproc main() {}'],
  ['unclosed-comment', 'skip; ⟦/*⟧ l := 1;'],
  ['misspelt-keyword', '⟦whlie⟧ (l > 0) { skip; }', { fixed: 'while' }],
  ['misspelt-keyword', 'if l then skip; ⟦esle⟧ skip;', { fixed: 'else' }],
  ['misspelt-keyword', 'high ⟦uint8_t⟧ h; skip;', { fixed: 'high u8 h' }],
  ['misspelt-keyword', 'if l ⟦and⟧ l then skip;', { fixed: '&&' }],
  ['missing-type', 'high ⟦h⟧; skip;', { fixed: 'high int h' }],
  ['misplaced-declaration', '{ ⟦low⟧ int x; }', { fixed: '{ int x; }' }],
  ['misplaced-declaration', 'if l then ⟦int⟧ x := 1;'],
  ['misplaced-declaration', '{ ⟦const⟧ N := 1; }'],
  ['reserved-word', '⟦width⟧ := 3;'],
  ['invalid-number', 'l := ⟦1.5⟧;'],
  ['invalid-character', "l := ⟦'⟧a;"],
  ['syntax-error', 'l := 1 + ⟦;⟧', { says: /expected an expression/ }],
  ['syntax-error', '{\nl ⟦:=⟧\nl := 2;\n}', { says: /not finished/ }],
  ['syntax-error', 'if l ⟦then⟧', { says: /expected a statement/ }],
  ['syntax-error', 'proc main() {}⟦;⟧', { fixed: '{}' }],
  ['syntax-error', 'l := ⟦\u200B⟧1;', { says: /U\+200B/, fixed: ':= 1' }],
  ['syntax-error', 'skip;⟦\0⟧ l := 1;', { says: /U\+0000/ }],
  ['syntax-error', 'l := l ⟦@⟧ 1;'],
  ['missing-semicolon', 'proc f() { skip; { l := ⟦0⟧ } skip; skip; } skip; skip;'],
];

describe('syntax errors', () => {
  for (const [code, marked, expected] of CASES) {
    it(`${code}: ${JSON.stringify(marked)}`, () => checkDiagnostic(code, `low int l;\n${marked}`, expected));
  }

  it('never takes a reserved word as a name', () => {
    for (const word of RESERVED_WORDS) {
      checkDiagnostic('reserved-word', `int ⟦${word}⟧; skip;`);
      checkDiagnostic('reserved-word', `proc ⟦${word}⟧() {} skip;`);
    }
  });

  it('gives one error for each mistake, and no type errors beside them', () => {
    const { diagnostics } = compile('proc f() {\nl = 1\nl = 2;\n}\nproc g() { @ ) ( }\nproc h() { skip }\nx := y;');
    assert.deepEqual(
      diagnostics.map(({ code, location }) => `${location.line}:${location.column} ${code}`),
      [
        '2:3 assignment-operator',
        '2:5 missing-semicolon',
        '3:3 assignment-operator',
        '5:12 syntax-error',
        '6:12 missing-semicolon',
      ],
    );
  });

  it('stops at 20', () => {
    assert.equal(compile('l = 1;\n'.repeat(50)).diagnostics.length, 20);
    assert.equal(compile('proc f() { skip }\n'.repeat(50)).diagnostics.length, 20);
  });
});
