import type { Poll } from '../../../support/budget';
import { firstError, isSound } from '../../syntax/error-probe';
import type { Grammar } from '../../syntax/grammar';
import type { SyntaxItem } from '../../syntax/node';
import type { ParsedText } from '../../syntax/parsed-text';
import { Nesting } from './nesting';
import { Spot } from './spot';
import { tokenize, type SifToken } from './tokens';

/** A parse that takes longer may be lost in junk, so the text is first tried window by window. Only speed depends on it. */
const PATIENCE_MS = 100;
const WINDOW_LENGTH = 2000;

export interface Reader {
  readonly grammar: Grammar;
  readonly parsed: ParsedText;
  readonly poll?: Poll;
}

/** The items of a sound text, or else the first token that the parser cannot take. */
export function read({ grammar, parsed, poll }: Reader, text: string): readonly SyntaxItem[] | Spot {
  const parse = parsed.update(text, poll, PATIENCE_MS);
  if (parse.items) return parse.items;
  const tokens = tokenize(text, poll);
  const sound = parse.soundUpTo ?? firstBrokenWindow(grammar, text, tokens, poll);
  let error = Infinity;
  if (sound !== Infinity) {
    const rest = new Spot(text, tokens, sound).excerpt(Infinity);
    error = firstError(grammar, rest.text, poll) - rest.shift;
  }
  return (error === Infinity && parsed.update(text, poll).items) || new Spot(text, tokens, error);
}

/** Parses a few statements at a time, inside the blocks that are open there. Infinity if all are sound. */
function firstBrokenWindow(grammar: Grammar, text: string, tokens: readonly SifToken[], poll?: Poll): number {
  const nesting = new Nesting();
  let context = '';
  let start = 0;
  for (let index = 0; index + 1 < tokens.length; index++) {
    const { end } = tokens[index];
    nesting.pass(tokens[index], tokens[index + 1]);
    if (nesting.start !== end || end - start < WINDOW_LENGTH + context.length) continue;
    if (!isSound(grammar, context + text.slice(start, end) + '}'.repeat(nesting.depth), poll)) return start;
    context = nesting.context(text);
    start = end;
  }
  return isSound(grammar, context + text.slice(start), poll) ? Infinity : start;
}
