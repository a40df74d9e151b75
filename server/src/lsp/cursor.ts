import type { TextDocumentPositionParams } from 'vscode-languageserver';
import type { Context } from './context';
import type { OpenDocument } from './documents';

/** A place in an open document. */
export interface Cursor {
  readonly document: OpenDocument;
  readonly offset: number;
}

/** Only in a SIF document. */
export function cursorAt(
  { documents }: Context,
  { textDocument, position }: TextDocumentPositionParams,
): Cursor | undefined {
  const document = documents.sif(textDocument.uri);
  return document && { document, offset: document.text.offsetAt(position) };
}

export function cursorInC(
  { documents }: Context,
  { textDocument, position }: TextDocumentPositionParams,
): Cursor | undefined {
  const document = documents.get(textDocument.uri);
  return document?.c && { document, offset: document.text.offsetAt(position) };
}
