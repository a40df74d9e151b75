import assert from 'node:assert/strict';
import { DiagnosticSeverity, type PublishDiagnosticsParams, Range, TextDocumentSyncKind } from 'vscode-languageserver';
import { type Status, STATUS_NOTIFICATION } from '../../src/lsp/protocol';
import { TestClient } from '../support/lsp-client';
import { LEAKY, SECURE } from '../support/product';

describe('language server: diagnostics', () => {
  let client: TestClient;
  before(async () => (client = await TestClient.start()));
  after(TestClient.stopAll);

  it('asks for incremental text sync', () => {
    const expected = { openClose: true, change: TextDocumentSyncKind.Incremental, save: true };
    assert.deepEqual(client.initializeResult.capabilities.textDocumentSync, expected);
  });

  it('underlines the leak, and takes it away when the line is fixed', async () => {
    const uri = 'file:///fix.sif';
    client.open(uri, 'high int h;\nlow int l;\nint t;\nt := h;\nl := t;\n');
    const { diagnostics, resultId, ...status } = await client.settled(uri);
    assert.deepEqual(status, {
      ...{ uri, version: 1, state: 'leaks', mode: 'auto', width: 8, property: 'ti', leaks: 1 },
      ...{ rederived: ['main'], codes: ['leak'] },
    });
    const [{ source, severity, range, message, relatedInformation = [] }] = diagnostics;
    assert.deepEqual([source, severity, range], ['twinrun', DiagnosticSeverity.Error, Range.create(4, 0, 4, 7)]);
    assert.match(String(message), /high 'h'.*low 'l'/);
    assert.ok(relatedInformation.some(({ location }) => location.uri === uri && location.range.start.line === 3));

    client.edit(uri, '1', Range.create(4, 5, 4, 6));
    const fixed = await client.settled(uri);
    assert.deepEqual([fixed.state, fixed.diagnostics], ['secure', []]);
    assert.notEqual(fixed.resultId, resultId);
  });

  it('shows a syntax error with no check, and recovers on undo', async () => {
    const uri = 'file:///undo.sif';
    client.open(uri, SECURE);
    await client.status(uri, 'secure');
    client.edit(uri, '', Range.create(2, 5, 2, 6));
    const broken = await client.settled(uri);
    assert.equal(broken.diagnostics[0].range.start.line, 2);
    const states = client
      .all<Status>(STATUS_NOTIFICATION)
      .filter((status) => status.uri === uri && status.version === 2);
    assert.deepEqual(
      states.map((status) => status.state),
      ['errors'],
    );
    client.edit(uri, '0', Range.create(2, 5, 2, 5));
    assert.equal((await client.settled(uri)).state, 'secure');
  });

  it('neither scolds an empty file nor calls it secure', async () => {
    const uri = 'file:///empty.sif';
    client.open(uri, '');
    const { state, diagnostics } = await client.settled(uri);
    assert.equal(state, 'errors');
    assert.deepEqual(
      diagnostics.map(({ severity, range }) => [severity, range]),
      [[DiagnosticSeverity.Information, Range.create(0, 0, 0, 0)]],
    );
  });

  for (const uri of ['untitled:Untitled-1', 'file:///a%20b/c%23d.sif']) {
    it(`keeps ranges right after an emoji and with CRLF, in ${uri}`, async () => {
      client.open(uri, 'high int h;\r\nlow int l;\r\n/* 🔑 */ l := 0;\r\n');
      client.edit(uri, 'h', Range.create(2, 14, 2, 15));
      assert.deepEqual(
        (await client.settled(uri)).diagnostics.map(({ range }) => range),
        [Range.create(2, 9, 2, 16)],
      );
    });
  }

  it('counts lines right when an edit joins a CR to an LF', async () => {
    const uri = 'file:///joined.sif';
    client.open(uri, 'high int h;\r \nlow int l;\nl := 0;\n');
    client.edit(uri, '', Range.create(1, 0, 1, 1));
    client.edit(uri, 'h', Range.create(2, 5, 2, 6));
    assert.deepEqual(
      (await client.settled(uri)).diagnostics.map(({ code, range }) => [code, range]),
      [['leak', Range.create(2, 0, 2, 7)]],
    );
  });

  it('gives no range outside the document, for any prefix of a valid file', async () => {
    const uri = 'file:///prefix.sif';
    const text = `high u8 h[2]; low u8 l; // 🔑\r\nproc f(out u8 𝑥) {\r\n  if h[0] > 'a' then 𝑥 := 𝑥 / 2; /* é */\n}\rf(l);\r\n`;
    const seen = new Set();
    client.open(uri, '');
    for (let length = 0; length <= text.length; length++) {
      const lines = text.slice(0, length).split(/\r\n?|\n/);
      client.edit(uri, text.slice(0, length));
      client.verify(uri);
      for (const { code, range, relatedInformation = [] } of (await client.settled(uri)).diagnostics) {
        seen.add(code);
        for (const { start, end } of [range, ...relatedInformation.map(({ location }) => location.range)]) {
          const isInside = ({ line, character }) => character >= 0 && character <= lines[line]?.length;
          const isOrdered = (end.line - start.line || end.character - start.character) >= 0;
          assert.ok(isInside(start) && isInside(end) && isOrdered, `${code} after ${length} characters`);
        }
      }
    }
    assert.ok(['leak', 'syntax-error', 'unclosed-comment'].every((code) => seen.has(code)));
  });

  it('says so when there are too many problems to show', async () => {
    const uri = 'file:///many.sif';
    client.open(uri, `low int l;\n${'l := true;\n'.repeat(1003)}`);
    const { diagnostics } = await client.settled(uri);
    assert.equal(diagnostics.length, 1001);
    assert.match(String(diagnostics[1000].message), /^3 more problems/);
  });

  it('gives a verdict only for the last of a burst of edits', async () => {
    const uri = 'file:///burst.sif';
    client.open(uri, SECURE);
    await client.settled(uri);
    for (let round = 0; round < 20; round++) client.edit(uri, round % 2 ? LEAKY : SECURE);
    assert.equal((await client.settled(uri)).state, 'leaks');
    const verdicts = client
      .all<Status>(STATUS_NOTIFICATION)
      .filter((status) => status.uri === uri && status.state !== 'checking');
    assert.deepEqual(
      verdicts.map((status) => status.version),
      [1, 21],
    );
  });

  it('clears diagnostics on close, and starts afresh on the next open', async () => {
    const uri = 'file:///closed.sif';
    client.open(uri, LEAKY);
    await client.status(uri, 'leaks');
    client.edit(uri, `${LEAKY}\n`);
    client.close(uri);
    await client.waitFor<PublishDiagnosticsParams>(
      'textDocument/publishDiagnostics',
      (params) => params.version === undefined,
    );
    assert.deepEqual(client.diagnostics(uri), []);
    client.open(uri, LEAKY);
    assert.deepEqual((await client.settled(uri)).rederived, ['main']);
    assert.ok(
      !client.all<Status>(STATUS_NOTIFICATION).some((s) => s.uri === uri && s.version === 2 && s.state === 'leaks'),
    );
  });
});
