import assert from 'node:assert/strict';
import type { ClientCapabilities, Position, Range, TextEdit, WorkspaceEdit } from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { TestClient } from '../../support/lsp-client';

const RICH: ClientCapabilities = {
  workspace: {
    workspaceEdit: { documentChanges: true },
    inlayHint: { refreshSupport: true },
    semanticTokens: { refreshSupport: true },
  },
  textDocument: {
    hover: { contentFormat: ['markdown', 'plaintext'] },
    codeAction: { codeActionLiteralSupport: { codeActionKind: { valueSet: ['quickfix'] } } },
    rename: { prepareSupport: true },
    documentSymbol: { hierarchicalDocumentSymbolSupport: true },
    signatureHelp: { signatureInformation: { parameterInformation: { labelOffsetSupport: true } } },
  },
};

/** Without checks, for features that need no verdict. */
export const UNCHECKED = { settings: { check: 'manual' } };

const servers = new Map<boolean, TestClient>();
let opened: Snippet | undefined;
let count = 0;

after(TestClient.stopAll);

/** One server for a client that takes all, and one for a client that declares nothing. Other suites may stop them. */
async function server(isPlain: boolean) {
  const running = servers.get(isPlain);
  if (running && !running.server.killed) return running;
  const started = await TestClient.start({ capabilities: isPlain ? {} : RICH });
  servers.set(isPlain, started);
  return started;
}

export interface OpenOptions {
  settings?: object;
  isPlain?: boolean;
}

/** Opens a text in which `$0` marks the cursor and `«…»` marks ranges. It stays open until the next one. */
export async function open(marked: string, { settings = {}, isPlain = false }: OpenOptions = {}) {
  if (opened && !opened.client.server.killed) opened.client.close(opened.uri);
  const client = await server(isPlain);
  client.configure(settings);
  return (opened = new Snippet(client, marked));
}

export class Snippet {
  readonly uri = `untitled:snippet-${++count}`;
  readonly cursor: Position;
  document: TextDocument;

  constructor(
    readonly client: TestClient,
    marked: string,
  ) {
    const bare = marked.replace(/[«»]/g, '');
    this.document = TextDocument.create(this.uri, 'sif', 1, bare.replace('$0', ''));
    this.cursor = this.document.positionAt(Math.max(0, bare.indexOf('$0')));
    client.open(this.uri, this.text);
  }

  get text() {
    return this.document.getText();
  }

  get whole(): Range {
    return { start: { line: 0, character: 0 }, end: this.document.positionAt(Infinity) };
  }

  /** A `textDocument/` request, at the cursor. */
  ask<Answer>(method: string, params: object = {}): Promise<Answer> {
    const place = { textDocument: { uri: this.uri }, position: this.cursor };
    return this.client.connection.sendRequest(`textDocument/${method}`, { ...place, ...params });
  }

  settled() {
    return this.client.settled(this.uri);
  }

  replace(text: string) {
    this.document = TextDocument.create(this.uri, 'sif', this.document.version + 1, text);
    this.client.edit(this.uri, text);
  }

  applied({ changes, documentChanges }: WorkspaceEdit) {
    const [change] = (documentChanges ?? []) as { textDocument: object; edits: TextEdit[] }[];
    if (change) assert.deepEqual(change.textDocument, { uri: this.uri, version: this.document.version });
    return TextDocument.applyEdits(this.document, change?.edits ?? changes?.[this.uri] ?? []);
  }

  /** The text with each range in `«…»`. */
  marking(ranges: Range[]) {
    const edits = ranges.map((range) => ({ range, newText: `«${this.document.getText(range)}»` }));
    return TextDocument.applyEdits(this.document, edits);
  }
}

export function withoutCursor(marked: string) {
  return marked.replace('$0', '');
}
