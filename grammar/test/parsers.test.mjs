// Checks the corpus against the native parser and the wasm, with no need for the Tree-sitter command line.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import NativeParser from 'tree-sitter';
import { Language, Parser, Query } from 'web-tree-sitter';
import sif from '../bindings/node/index.js';

const root = dirname(dirname(fileURLToPath(import.meta.url)));
const read = (...path) => readFileSync(join(root, ...path), 'utf8');

await Parser.init();
const language = await Language.load(join(root, 'tree-sitter-sif.wasm'));
const wasm = new Parser().setLanguage(language);
const native = new NativeParser();
native.setLanguage(sif);

function casesIn(file) {
  const [, ...parts] = read('test/corpus', file).split(/^={3,}\n(.+)\n={3,}\n/m);
  assert.ok(parts.length > 0, `${file} holds no case`);
  return Array.from({ length: parts.length / 2 }, (_, index) => {
    const [source, tree] = parts[2 * index + 1].split(/\n-{3,}\n/);
    return { name: parts[2 * index], source, tree: tree.trim().replace(/\s+/g, ' ') };
  });
}

/** Every node with its range, keywords and punctuation included. */
function outline(node) {
  return [node.type, node.startIndex, node.endIndex, ...node.children.map(outline)];
}

for (const file of readdirSync(join(root, 'test/corpus'))) {
  for (const { name, source, tree } of casesIn(file)) {
    test(`${file}: ${name}`, () => {
      const roots = [native, wasm].map((parser) => parser.parse(source).rootNode);
      // As in `tree-sitter test`, a case that names no field is compared without fields.
      const shown = (node) => (/\w: \(/.test(tree) ? node.toString() : node.toString().replace(/\w+: (?=\()/g, ''));
      assert.deepEqual(roots.map(shown), [tree, tree]);
      assert.deepEqual(outline(roots[0]), outline(roots[1]));
    });
  }
}

test('the corpus holds every kind of node', () => {
  const trees = readdirSync(join(root, 'test/corpus')).flatMap(casesIn);
  const seen = new Set(trees.flatMap(({ tree }) => tree.match(/(?<=\()\w+/g)));
  const kinds = sif.nodeTypeInfo.filter(({ named, subtypes }) => named && !subtypes).map(({ type }) => type);
  assert.deepEqual(
    kinds.filter((kind) => !seen.has(kind)),
    [],
  );
});

test('the highlight query names each word by its role', () => {
  const source = `const N := 'a'; low u8 g[N]; proc f(out p) { p := f(g[0]); output(p, low); f(p, p); } // end`;
  const captures = new Query(language, read('queries/highlights.scm')).captures(wasm.parse(source).rootNode);
  captures.sort(
    (first, second) => first.node.startIndex - second.node.startIndex || first.patternIndex - second.patternIndex,
  );
  const winners = new Map(captures.map(({ node, name }) => [node.startIndex, `${node.text}=${name}`]));
  assert.equal(
    [...winners.values()].filter((entry) => !entry.includes('punctuation')).join(' '),
    `const=keyword N=constant :==operator 'a'=string low=attribute u8=type.builtin g=variable N=constant ` +
      'proc=keyword f=function out=keyword p=variable.parameter p=variable :==operator f=function.call ' +
      'g=variable 0=number output=function.builtin p=variable low=attribute f=function.call p=variable p=variable ' +
      '// end=comment',
  );
});
