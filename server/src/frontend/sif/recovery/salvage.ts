import { mapTree, type SyntaxItem } from '../../syntax/node';
import { applied, spanBefore, type Edit } from './edits';
import type { Reader } from './reader';
import type { Repair } from './repair';
import { Spot } from './spot';
import { missingBraces, tokenize } from './tokens';

/** How much text past an error that no repair mends is left to Tree-sitter's recovery, which is slow on junk. */
const RECOVERED_LENGTH = 4000;
/** A name keeps its spelling as written, whatever a repair made of it. */
const NAME_KINDS = ['identifier', 'level', 'property_name'];

/**
 * The items of a broken text as repaired, at their places in the text as written.
 * A name or value that a repair made up is `missing`. It covers the space where the user is about to type.
 */
export function salvage({ parsed, poll }: Reader, original: string, { edits: repairs, outcome }: Repair): SyntaxItem[] {
  let text = original;
  const edits: Edit[] = [];
  const apply = (edit: Edit): void => {
    const { start, end } = edit.span;
    edits.push({ ...edit, padding: start === end ? text.slice(end).search(/\S|$/) : 0 });
    text = applied(text, edit);
  };
  repairs.forEach(apply);
  if (!(outcome instanceof Spot)) return outcome.map((item) => asWritten(item, original, edits));

  text = text.slice(0, outcome.token.start + RECOVERED_LENGTH);
  const braces = missingBraces(tokenize(text, poll));
  if (braces) apply({ span: { start: text.length, end: text.length }, newText: `\n${braces}` });
  return parsed.recover(text, poll).map((item) => asWritten(item, original, edits));
}

function asWritten(item: SyntaxItem, original: string, edits: readonly Edit[]): SyntaxItem {
  const whole = spanBefore(edits, { start: item.origin, end: item.origin + item.text.length });
  const text = original.slice(whole.start, whole.end);
  if (text === item.text) return { ...item, origin: whole.start };
  const node = mapTree(item.node, (next) => {
    const { start, end } = spanBefore(edits, { start: item.origin + next.start, end: item.origin + next.end });
    const written = next.text && original.slice(start, end).trim();
    const missing = next.missing || (next.text !== '' && written === '');
    return {
      start: start - whole.start,
      end: end - whole.start,
      missing,
      text: NAME_KINDS.includes(next.kind) || missing ? written : next.text,
    };
  });
  return { origin: whole.start, text, node, hasError: true };
}
