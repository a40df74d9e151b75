import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createRegistry } from 'vscode-tmgrammar-test/dist/common/index.js';
import { RESERVED_WORDS } from '../../server/src/frontend/sif/keywords';

describe('the TextMate grammar', () => {
  let grammar;
  before(async () => {
    const path = join(__dirname, '../sif.tmLanguage.json');
    grammar = await createRegistry([{ path, scopeName: 'source.sif' }]).loadGrammar('source.sif');
  });

  /** Each token that is more than white space, with its innermost scope. */
  function scopes(text: string): [string, string][] {
    let state = null;
    return text.split('\n').flatMap((line) => {
      const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
      state = ruleStack;
      return tokens
        .map(({ startIndex, endIndex, scopes }) => [
          line.slice(startIndex, endIndex).trim(),
          scopes.at(-1).replace(/\.sif$/, ''),
        ])
        .filter(([token]) => token !== '');
    });
  }

  const cases: [text: string, expected: Record<string, string>][] = [
    [
      'high u8 key[4];',
      { high: 'storage.modifier.level', u8: 'storage.type.primitive', key: 'variable.other', 4: 'constant.numeric' },
    ],
    [
      'lattice pub < /* c */\n sec; x := 1;',
      { pub: 'storage.modifier.level', sec: 'storage.modifier.level', x: 'variable.other' },
    ],
    ['property ct; ts := 1;', { ct: 'constant.language', ts: 'variable.other' }],
    ['declassify h > 1 to low;', { h: 'variable.other', to: 'keyword.other', low: 'storage.modifier.level' }],
    ['to := to + 1;', { to: 'variable.other', ':=': 'keyword.operator.assignment', '+': 'keyword.operator' }],
    [
      'proc f(out int b) -> bool {',
      { proc: 'storage.type.function', f: 'entity.name.function', out: 'storage.modifier' },
    ],
    [
      'output(f(a, b), low); if reveal then reveal(c); proc output(x, y) {',
      { f: 'entity.name.function', b: 'variable.other', low: 'storage.modifier.level', y: 'variable.other' },
    ],
    ['reveal(c); outputs(c);', { reveal: 'support.function', outputs: 'entity.name.function' }],
    ['const N := true;', { N: 'variable.other.constant', true: 'constant.language' }],
    ['if (x) g(u8(y));', { if: 'keyword.control', g: 'entity.name.function', u8: 'storage.type.primitive' }],
    [
      'iffy := éif + ifé + x1;',
      { iffy: 'variable.other', éif: 'variable.other', ifé: 'variable.other', x1: 'variable.other' },
    ],
    ['for i in 0..0x2A', { 0: 'constant.numeric', '..': 'keyword.operator', '0x2A': 'constant.numeric' }],
    [
      'x := 1_000 + 0b11 + 0b12;',
      { '1_000': 'constant.numeric', '0b11': 'constant.numeric', '0b12': 'invalid.illegal' },
    ],
    [
      "x := '/' + '\\'' + y;",
      { "'/'": 'string.quoted.single', "\\'": 'constant.character.escape', y: 'variable.other' },
    ],
    ['/* a\nif\n*/ x // if', { if: 'comment.block', x: 'variable.other', '// if': 'comment.line.double-slash' }],
  ];
  for (const [text, expected] of cases) {
    it(JSON.stringify(text), () => {
      const found = scopes(text);
      for (const [token, scope] of Object.entries(expected)) {
        assert.deepEqual(
          new Set(found.filter(([other]) => other === token).map(([, name]) => name)),
          new Set([scope]),
          token,
        );
      }
    });
  }

  it('colours exactly the words that the parser reserves', () => {
    const { reserved } = JSON.parse(readFileSync(join(__dirname, '../../grammar/src/grammar.json'), 'utf8'));
    assert.deepEqual(new Set(reserved.global.map(({ value }) => value)), RESERVED_WORDS);
    for (const word of RESERVED_WORDS) assert.match(scopes(word)[0][1], /^(keyword|storage|constant\.language)/, word);
  });
});

describe('the language configuration', () => {
  const { wordPattern, indentationRules } = JSON.parse(
    readFileSync(join(__dirname, '../language-configuration.json'), 'utf8'),
  );

  it('takes a Unicode name as one word', () => {
    assert.deepEqual('größe_1:=秘密+0x2A'.match(new RegExp(wordPattern.pattern, `g${wordPattern.flags}`)), [
      'größe_1',
      '秘密',
      '0x2A',
    ]);
  });

  it('indents after a brace or a head, but not after a comment', () => {
    const lines = ['proc f() { // a', 'if x then', 'x := 1; // {', '// then', 'undo', '  }'];
    const matching = (rule) => lines.filter((line) => new RegExp(indentationRules[rule]).test(line));
    assert.deepEqual(matching('increaseIndentPattern'), ['proc f() { // a']);
    assert.deepEqual(matching('indentNextLinePattern'), ['if x then']);
    assert.deepEqual(matching('decreaseIndentPattern'), ['  }']);
  });
});
