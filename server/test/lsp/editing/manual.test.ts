import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Hover, MarkupContent } from 'vscode-languageserver';
import { ROOT } from '../../support/product';
import { open } from './support';

describe('docs/editing.md', () => {
  it('quotes the hover that its program gets', async () => {
    const page = readFileSync(join(ROOT, 'docs/editing.md'), 'utf8');
    const [program] = /(?<=```sif\n)[^]*?(?=```)/.exec(page);
    const snippet = await open(program.replace('int l', 'int $$0l'));
    await snippet.settled();
    const { value } = (await snippet.ask<Hover>('hover')).contents as MarkupContent;
    assert.deepEqual(value.split('\n\n').slice(-2), page.match(/(?<=^> ).+/gm));
  });
});
