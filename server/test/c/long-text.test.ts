// Long but ordinary C gets through the preprocessor and the parser without a native stack overflow.
import assert from 'node:assert/strict';
import { ItemParser } from '../../src/frontend/c/parse/reader';
import { TranslationUnit } from '../../src/frontend/c/parse/translation-unit';
import { preprocess } from '../../src/frontend/c/preprocess/preprocess';
import { walk } from '../../src/frontend/syntax/node';
import { syntax } from '../support/compile';
import './front-end';

const each = (count: number, piece: (index: number) => string) =>
  Array.from({ length: count }, (_, index) => piece(index)).join('\n');

/** Each has so many nodes of a kind in its last item. */
const TEXTS: Record<string, [text: () => string, kind: string, count: number]> = {
  cases: [() => `void f(int x) { switch (x) { ${each(4000, (n) => `case ${n}:`)} x++; } }`, 'case_statement', 4000],
  strings: [() => `char *t[] = { ${each(3000, (n) => `"${n}",`)} };`, 'string_literal', 3000],
  'one long string': [() => `char t[] = "${'a\\n'.repeat(200_000)}";`, 'string_literal', 1],
  declarations: [() => each(20_000, (n) => `extern int v${n} __attribute__((aligned(8)));`), 'identifier', 1],
  enumerators: [() => `enum { ${each(20_000, (n) => `E${n},`)} };`, 'enumerator', 20_000],
  'a chain of macros': [() => `${each(20_000, (n) => `#define M${n + 1} M${n}`)}\nint x = M20000;`, 'identifier', 2],
  'a chain of #elif': [() => `#if 0\n${each(20_000, (n) => `#elif M${n}`)}\n#else\nint x;\n#endif`, 'identifier', 1],
  'an initialiser': [
    () => `#define T(...) { __VA_OPT__(__VA_ARGS__) }\nint t[] = T(${'1,'.repeat(100_000)});`,
    'number_literal',
    100_000,
  ],
};

describe('long but ordinary C', () => {
  for (const [name, [text, kind, count]] of Object.entries(TEXTS)) {
    it(`is parsed: ${name}`, async () => {
      const preprocessed = preprocess(text(), { path: 'long.c' });
      assert.deepEqual([...preprocessed.diagnostics, ...preprocessed.outlineErrors()], []);
      const parser = new ItemParser(await syntax().grammar('c'));
      const unit = new TranslationUnit(parser, preprocessed.text);
      let found = 0;
      walk(unit.treeOf(unit.items.at(-1)), (node) => (found += Number(node.kind === kind)) >= 0);
      parser.dispose();
      assert.equal(found, count);
    }).timeout(60_000);
  }
});
