import type { Grammar } from '../../syntax/grammar';
import { mapTree, type SyntaxItem } from '../../syntax/node';
import { ParsedText } from '../../syntax/parsed-text';
import { applied, spanBefore, type Edit } from './edits';
import { missingBraces, tokenize } from './tokens';

/**
 * The items of a broken text as repaired, at their places in the text as written, which starts at `origin`.
 * A name or value that a repair made up is `missing`. It covers the space where the user is about to type.
 */
export function salvage(grammar: Grammar, original: string, origin: number, repairs: readonly Edit[]): SyntaxItem[] {
  let text = original;
  const edits: Edit[] = [];
  const apply = (edit: Edit): void => {
    const { start, end } = edit.span;
    edits.push({ ...edit, padding: start === end ? text.slice(end).search(/\S|$/) : 0 });
    text = applied(text, edit);
  };
  repairs.forEach(apply);
  const braces = missingBraces(tokenize(text));
  if (braces) apply({ span: { start: text.length, end: text.length }, newText: `\n${braces}` });

  const parsed = new ParsedText(grammar);
  try {
    return parsed.update(text).items.map((item) => {
      if (edits.length === 0) return { ...item, origin: origin + item.origin };
      const whole = spanBefore(edits, { start: item.origin, end: item.origin + item.text.length });
      const node = mapTree(item.node, (next) => {
        const { start, end } = spanBefore(edits, { start: item.origin + next.start, end: item.origin + next.end });
        const written = next.text && original.slice(start, end).trim();
        const missing = next.missing || (next.text !== '' && written === '');
        return {
          start: start - whole.start,
          end: end - whole.start,
          missing,
          text: next.kind === 'identifier' || missing ? written : next.text,
        };
      });
      return { origin: origin + whole.start, text: original.slice(whole.start, whole.end), node, hasError: true };
    });
  } finally {
    parsed.dispose();
  }
}
