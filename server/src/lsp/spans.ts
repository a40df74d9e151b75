import { type Position, Range, type TextDocumentPositionParams, type WorkspaceEdit } from 'vscode-languageserver';
import type { Location, Span } from '../program/source';
import type { Context } from './context';
import type { OpenDocument } from './documents';

/** A place in an open document. */
export interface Cursor {
  readonly document: OpenDocument;
  readonly offset: number;
}

export interface SpanEdit {
  readonly span: Span;
  readonly newText: string;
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

export function rangeOf({ text }: OpenDocument, { start, end }: Span): Range {
  return Range.create(text.positionAt(start), text.positionAt(end));
}

export function spanOfRange({ text }: OpenDocument, { start, end }: Range): Span {
  return { start: text.offsetAt(start), end: text.offsetAt(end) };
}

export function spanOfLocation({ text }: OpenDocument, { line, column, endLine, endColumn }: Location): Span {
  const at = (row: number, character: number): Position => ({ line: row - 1, character: character - 1 });
  return { start: text.offsetAt(at(line, column)), end: text.offsetAt(at(endLine, endColumn)) };
}

export function touches(span: Span, offset: number): boolean {
  return span.start <= offset && offset <= span.end;
}

export function meet(first: Span, second: Span): boolean {
  return first.start <= second.end && second.start <= first.end;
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
