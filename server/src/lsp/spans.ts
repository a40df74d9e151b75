import { Range } from 'vscode-languageserver';
import type { Location, Span } from '../support/source';
import type { Leak } from '../witness/leak';
import type { OpenDocument } from './documents';

export function toRange({ line, column, endLine, endColumn }: Location): Range {
  return Range.create(line - 1, column - 1, endLine - 1, endColumn - 1);
}

export function rangeOf({ text }: OpenDocument, { start, end }: Span): Range {
  return Range.create(text.positionAt(start), text.positionAt(end));
}

export function spanOfRange({ text }: OpenDocument, { start, end }: Range): Span {
  return { start: text.offsetAt(start), end: text.offsetAt(end) };
}

export function spanOfLocation(document: OpenDocument, location: Location): Span {
  return spanOfRange(document, toRange(location));
}

export function encloses(outer: Span, inner: Span): boolean {
  return outer.start <= inner.start && inner.end <= outer.end;
}

/** Whether the span is within a step of the leak's path. */
export function isOnPath(document: OpenDocument, span: Span, { path }: Leak): boolean {
  return path.some(({ location }) => location.file === undefined && encloses(spanOfLocation(document, location), span));
}

export function touches(span: Span, offset: number): boolean {
  return span.start <= offset && offset <= span.end;
}

export function meet(first: Span, second: Span): boolean {
  return first.start <= second.end && second.start <= first.end;
}
