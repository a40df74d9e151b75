import assert from 'node:assert/strict';
import { TextDocument } from 'vscode-languageserver-textdocument';
import type { ActionRequest } from '../../../src/lsp/actions/provider';
import { widthSetting } from '../../../src/lsp/actions/width-setting';
import { compile } from '../../support/compile';

function actionsFor(text: string, width: number | null, name = 'Visual Studio Code') {
  return widthSetting({
    context: { client: { clientInfo: { name } }, settings: { current: { width } } },
    document: {
      text: TextDocument.create('', 'sif', 1, text),
      compilation: compile(text, { width: width ?? undefined }),
    },
    span: { start: 0, end: text.length },
    shownAs: () => [],
  } as unknown as ActionRequest);
}

describe('widening a width that comes from the setting', () => {
  it('names the width needed, and opens the setting', () => {
    const [{ title, command }] = actionsFor('width 16; int x; x := 300;', 4);
    assert.equal(title, 'Raise the setting twinrun.width to 9…');
    assert.deepEqual(command?.arguments, ['@id:twinrun.width']);
  });

  it('is not offered where it would not help', () => {
    assert.deepEqual(actionsFor('int x; x := 300;', null), []);
    assert.deepEqual(actionsFor('u8 x; x := 300;', 4), []);
    assert.deepEqual(actionsFor('int x; x := 300;', 4, 'Neovim'), []);
  });
});
