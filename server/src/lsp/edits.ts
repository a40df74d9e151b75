import type { WorkspaceEdit } from 'vscode-languageserver';
import type { Span } from '../support/source';
import type { Context } from './context';
import type { OpenDocument } from './documents';
import { rangeOf } from './spans';

export interface SpanEdit {
  readonly span: Span;
  readonly newText: string;
}

/** Tied to the document's version where the client allows, so that a late edit cannot land on newer text. */
export function workspaceEdit(
  { client }: Context,
  document: OpenDocument,
  changes: readonly SpanEdit[],
): WorkspaceEdit {
  const { uri, text } = document;
  const edits = changes.map(({ span, newText }) => ({ range: rangeOf(document, span), newText }));
  return client.capabilities.workspace?.workspaceEdit?.documentChanges
    ? { documentChanges: [{ textDocument: { uri, version: text.version }, edits }] }
    : { changes: { [uri]: edits } };
}
