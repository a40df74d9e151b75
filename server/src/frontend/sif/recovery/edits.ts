import type { Span } from '../../../support/source';

export interface Edit {
  readonly span: Span;
  readonly newText: string;
  /** The white space after it, which `spanBefore` gives to a span that ends in the new text. */
  readonly padding?: number;
}

export function applied(text: string, { span, newText }: Edit): string {
  return text.slice(0, span.start) + newText + text.slice(span.end);
}

/** Where a span of an edited text was before the edits. */
export function spanBefore(edits: readonly Edit[], edited: Span): Span {
  let { start, end } = edited;
  for (let index = edits.length - 1; index >= 0; index--) {
    const { span, newText, padding = 0 } = edits[index];
    const newEnd = span.start + newText.length;
    start = start >= newEnd ? start - newEnd + span.end : Math.min(start, span.start);
    if (end > span.start) end = Math.max(end - newEnd, padding) + span.end;
    end = Math.max(start, end);
  }
  return { start, end };
}
