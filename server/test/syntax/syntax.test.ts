import assert from 'node:assert/strict';
import { copyFileSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { firstError } from '../../src/frontend/syntax/error-probe';
import { ParsedText } from '../../src/frontend/syntax/parsed-text';
import { loadSyntax } from '../../src/frontend/syntax/syntax';
import { syntax } from '../support/compile';

describe('syntax', () => {
  it('loads grammars from a directory, others on first use and with their operators', async () => {
    const root = join(__dirname, '../../..');
    const directory = mkdtempSync(join(tmpdir(), 'twinrun wasm #'));
    try {
      copyFileSync(
        join(root, 'node_modules/web-tree-sitter/web-tree-sitter.wasm'),
        join(directory, 'web-tree-sitter.wasm'),
      );
      for (const name of ['sif', 'other'])
        copyFileSync(join(root, 'grammar/tree-sitter-sif.wasm'), join(directory, `tree-sitter-${name}.wasm`));
      const loaded = await loadSyntax(directory);
      const kinds = (grammar) =>
        new ParsedText(grammar).update('x := 1;').items[0].node.children.map(({ kind }) => kind);
      assert.deepEqual(kinds(loaded.sif), ['identifier', 'number']);
      assert.deepEqual(kinds(await loaded.grammar('other')), ['identifier', ':=', 'number']);
      assert.equal(await loaded.grammar('other'), await loaded.grammar('other'));
      await assert.rejects(loaded.grammar('absent'), /tree-sitter-absent\.wasm/);
    } finally {
      rmSync(directory, { recursive: true });
    }
  });

  it('converts only the items whose text is new', () => {
    const parsed = new ParsedText(syntax().sif);
    const before = parsed.update('x := 1; y := 2;').items;
    const after = parsed.update('x := 100; y := 2;').items;
    parsed.dispose();
    assert.equal(after[0].node.children[1].text, '100');
    assert.equal(after[1].node, before[1].node);
    assert.equal(after[1].origin, 10);
  });

  // This reads the parser's log, so it is the test that an upgrade of web-tree-sitter may break.
  it('finds where a text first goes wrong', () => {
    const valid = 'skip;\n/* 😀 */ x := (1';
    assert.equal(firstError(syntax().sif, `${valid} 2); y := ;`), valid.length);
    assert.equal(firstError(syntax().sif, `${valid});`), Infinity);
  });
});
