import assert from 'node:assert/strict';
import { TextDocument } from 'vscode-languageserver-textdocument';
import type { ActionRequest } from '../../../src/lsp/actions/provider';
import { widthSetting } from '../../../src/lsp/actions/width-setting';
import { compile } from '../../support/compile';

function actionsFor(text: string, width: number | null, twinrunSetWidth = true) {
  return widthSetting({
    context: { client: { capabilities: { experimental: { twinrunSetWidth } } } },
    document: {
      text: TextDocument.create('', 'sif', 1, text),
      compilation: compile(text, { width: width ?? undefined }),
    },
    span: { start: 0, end: text.length },
    shownAs: () => [],
  } as unknown as ActionRequest);
}

describe('widening a width that comes from the setting', () => {
  it('names the width needed, for the client to write', () => {
    const [{ title, command }] = actionsFor('width 16; int x; x := 300;', 4);
    assert.equal(title, 'Raise the setting twinrun.width to 9');
    assert.deepEqual([command?.command, command?.arguments], ['twinrun.setWidth', [9]]);
  });

  it('is not offered where it would not help', () => {
    assert.deepEqual(actionsFor('int x; x := 300;', null), []);
    assert.deepEqual(actionsFor('u8 x; x := 300;', 4), []);
    assert.deepEqual(actionsFor('int x; x := 300;', 4, false), []);
  });
});
