import assert from 'node:assert/strict';
import { LSPErrorCodes, type Position, type ResponseError } from 'vscode-languageserver';
import { open, type Snippet, UNCHECKED } from './support';

const TEXT = [
  'lattice a < b; const N := 2; // 🙂',
  'b u8 𝑘[N]; a int l := 0;',
  'declassify 𝑘[0] to a;',
  '/* 🙂',
  '*/ proc f(out r) -> bool {',
  ' for i in 0..N do',
  "  if 𝑘[i] == 'x' { r := i; }",
  ' int t[N] := [1,',
  ' 2]; return true;',
  '}',
  'letvar x := f(l) in skip;',
].join('\r\n');

function assertInside(snippet: Snippet, answer: unknown, label: string) {
  const { document } = snippet;
  JSON.stringify(answer, (_, value) => {
    if (value?.character !== undefined) assert.deepEqual(document.positionAt(document.offsetAt(value)), value, label);
    if (value?.start?.line !== undefined)
      assert.ok(document.offsetAt(value.start) <= document.offsetAt(value.end), label);
    if (value?.endLine !== undefined) assert.ok(value.endLine < document.lineCount, label);
    if (value?.selectionRange) {
      // VS Code drops the whole outline otherwise.
      const { range, selectionRange: name } = value;
      const offsets = [range.start, name.start, name.end, range.end].map((at) => document.offsetAt(at));
      assert.deepEqual(
        offsets.toSorted((a, b) => a - b),
        offsets,
        label,
      );
    }
    if (Array.isArray(value?.data)) tokenEnds(value.data).forEach((end) => assertInside(snippet, end, label));
    return value;
  });
}

function tokenEnds(data: number[]): Position[] {
  const ends = [];
  for (let at = 0, line = 0, character = 0; at < data.length; at += 5) {
    line += data[at];
    character = (data[at] > 0 ? 0 : character) + data[at + 1];
    ends.push({ line, character: character + data[at + 2] });
  }
  return ends;
}

function unlessRefusal(error: ResponseError) {
  if (error.code !== LSPErrorCodes.RequestFailed) throw error;
}

describe('every prefix of a valid file', () => {
  it('gets an answer to each request, with ranges inside the text', async () => {
    const snippet = await open(TEXT, UNCHECKED);
    assert.equal((await snippet.settled()).state, 'stale');
    const context = { includeDeclaration: true, diagnostics: [] };
    for (let length = 0; length <= TEXT.length; length++) {
      snippet.replace(TEXT.slice(0, length));
      const params = { position: snippet.whole.end, range: snippet.whole, context, newName: 'fresh' };
      const methods = `hover definition references documentHighlight prepareRename rename completion signatureHelp
        documentSymbol foldingRange inlayHint semanticTokens/full codeAction`.split(/\s+/);
      const answers = await Promise.all(methods.map((method) => snippet.ask(method, params).catch(unlessRefusal)));
      answers.forEach((answer, index) => assertInside(snippet, answer, `${methods[index]} on ${snippet.text}`));
    }
  });
});
