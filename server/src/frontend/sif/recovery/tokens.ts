import type { Poll } from '../../../support/budget';
import type { Span } from '../../../support/source';
import { RESERVED_WORDS } from '../keywords';

/** A word or sign as a reader sees it, which need not be SIF: `+=` and `"text"` are one each. For messages only. */
export interface SifToken extends Span {
  /** Empty at the end of the text. */
  readonly text: string;
  readonly startsLine: boolean;
}

const TOKENS_PER_POLL = 4096;
const WORD = /[\p{L}_][\p{L}\p{M}\p{Nd}_]*/u;
const SKIPPED = /[\t-\r\p{Zs}\uFEFF]+|\/\/[^\r\n]*|\/\*[^]*?\*\//u;
const OTHER = [
  /\/\*[^]*/u,
  /\d\w*(?:\.\d+)?/u,
  /'(?:[^'\\\r\n]|\\.){0,100}'|"[^"\r\n]*"|[‘’“”][^‘’“”'\r\n]{0,4}[‘’“”']|'[^‘’“”\r\n]{1,4}[‘’]/u,
  /[=!]==|(?:<<|>>|[-+*/%&|^:=!<>])=|<<|>>|&&|\|\||\.\.\.?|->|\+\+|--(?=\s*;)|<>/u,
  /[^]/u,
];
const TOKEN = new RegExp(`(${SKIPPED.source})|${[WORD, ...OTHER].map(({ source }) => source).join('|')}`, 'gu');
const WHOLE_WORD = new RegExp(`^${WORD.source}$`, 'u');

/** Ends with an empty token. */
export function tokenize(source: string, poll?: Poll): SifToken[] {
  const tokens: SifToken[] = [];
  let startsLine = true;
  for (const { 0: text, 1: skipped, index: start } of source.matchAll(TOKEN)) {
    if (skipped) startsLine ||= /[\r\n]/.test(skipped);
    else {
      if (tokens.push({ text, start, end: start + text.length, startsLine }) % TOKENS_PER_POLL === 0) poll?.();
      startsLine = false;
    }
  }
  tokens.push({ text: '', start: source.length, end: source.length, startsLine: true });
  return tokens;
}

export function isName({ text }: SifToken): boolean {
  return WHOLE_WORD.test(text) && !RESERVED_WORDS.has(text);
}

/** True for `;`, a brace, and either end of the text. */
export function isBoundary({ text }: SifToken): boolean {
  return text === ';' || text === '{' || text === '}' || text === '';
}

/** A `}` for each `{` that is left open. */
export function missingBraces(tokens: readonly SifToken[]): string {
  let open = 0;
  for (const { text } of tokens) {
    if (text === '{') open++;
    else if (text === '}' && open > 0) open--;
  }
  return '}'.repeat(open);
}
