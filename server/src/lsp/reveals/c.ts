// It reads the tokens as they are written, so a branch that a macro makes is never found.
import { lex, type Token } from '../../frontend/c/preprocess/tokens';
import type { Span } from '../../support/source';
import { atEndOfBlock, before, type RevealPlan } from './plan';

const OPENERS = new Set(['(', '[', '{']);
const CLOSERS = new Set([')', ']', '}']);
const COMPARISONS = new Set(['==', '!=', '<', '<=', '>', '>=']);
const BELOW_COMPARISONS = new Set(['&', '^', '|', '?', ',']);
const WRITES = /^(?:\+\+|--|(?:<<|>>|[-+*/%&|^])?=)$/;

/** For the `if` or `while` whose head holds `place`. Undefined where no comment would have just the condition's value. */
export function planInC(text: string, place: Span): RevealPlan | undefined {
  const { tokens } = lex(text);
  const keyword = tokens.findLastIndex(
    ({ text: word, span }) => span.start <= place.start && (word === 'if' || word === 'while'),
  );
  if (keyword < 1 || tokens.at(keyword + 1)?.text !== '(' || isInDirective(tokens, keyword)) return undefined;
  const close = partnerOf(tokens, keyword + 1);
  if (close === undefined || tokens[close].span.end < place.end) return undefined;
  const condition = tokens.slice(keyword + 2, close);
  if (condition.length === 0 || mayHaveEffects(condition)) return undefined;
  const clause = `twinrun: reveal ${asTruthValue(condition)}`;
  const reveal = { alone: `// ${clause}`, inline: `/* ${clause} */` };
  const head = { start: tokens[keyword].span.start, end: tokens[close].span.end };
  const ahead = before(text, head.start, reveal);
  if (tokens[keyword].text === 'if') return { head, insertions: [ahead] };

  const doBody = tokens[keyword - 1].text === '}' ? partnerOf(tokens, keyword - 1) : undefined;
  const isDo = doBody !== undefined && tokens[doBody - 1]?.text === 'do';
  const open = isDo ? doBody : close + 1;
  const end = tokens.at(open)?.text === '{' ? partnerOf(tokens, open) : undefined;
  if (end === undefined) return undefined;
  const first = open + 1 < end ? tokens[open + 1].span.start : undefined;
  const again = atEndOfBlock(text, tokens[end].span.start, first, reveal);
  return { head, insertions: isDo ? [again] : [ahead, again] };
}

function isInDirective(tokens: readonly Token[], index: number): boolean {
  return tokens.findLast(({ startsLine }, at) => at <= index && startsLine)?.text === '#';
}

/** The index of the bracket that matches the one at `index`. */
function partnerOf(tokens: readonly Token[], index: number): number | undefined {
  const step = OPENERS.has(tokens[index].text) ? 1 : -1;
  for (let at = index, depth = 0; at >= 0 && at < tokens.length; at += step) {
    depth += depthChange(tokens[at]);
    if (depth === 0) return at;
  }
  return undefined;
}

function depthChange({ text }: Token): number {
  return Number(OPENERS.has(text)) - Number(CLOSERS.has(text));
}

/** A macro with arguments looks like a call, and is taken for one. */
function mayHaveEffects(tokens: readonly Token[]): boolean {
  return tokens.some(
    ({ kind, text }, at) =>
      WRITES.test(text) ||
      text === '{' ||
      text === '#' ||
      (kind === 'name' && text !== 'sizeof' && tokens.at(at + 1)?.text === '('),
  );
}

/** An integer tells more than the branch does, and a bare `p[n]` would reveal n elements. */
function asTruthValue(tokens: readonly Token[]): string {
  const written = tokens.map(({ text, isSpaced }, at) => (at > 0 && isSpaced ? ' ' : '') + text).join('');
  let depth = 0;
  const signs = tokens.flatMap((token) => {
    depth += depthChange(token);
    const isOuter = depth === 0 && token.kind === 'punctuator' && !CLOSERS.has(token.text);
    return isOuter && token.text !== '.' && token.text !== '->' ? token.text : [];
  });
  if (signs.some((sign) => BELOW_COMPARISONS.has(sign))) return `(${written}) != 0`;
  if (signs.some((sign) => COMPARISONS.has(sign)) || (signs.length === 1 && tokens[0].text === '!')) return written;
  return signs.length === 0 ? `${written} != 0` : `(${written}) != 0`;
}
