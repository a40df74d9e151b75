import { asciiSpelling, nameIfInvisible } from '../../../support/lookalikes';
import { quote, shown } from '../../../support/wording';
import { TRIGRAPH, TRIGRAPH_MESSAGE } from './dialects';
import { Problem } from './problem';
import type { Token } from './tokens';

/** For the first of the tokens that was pasted from a paper, cannot be seen, or is a trigraph. */
export function pastedSymbol(tokens: readonly Token[]): Problem | undefined {
  for (const { kind, text, span } of tokens) {
    if (kind !== 'other') continue;
    if (text.startsWith('?') && TRIGRAPH.test(text)) return new Problem('unsupported', span, TRIGRAPH_MESSAGE);
    // An open quote takes the rest of its line, where a curly one may be meant to close it.
    const symbol = /^["']/.test(text) ? (/[‘’“”]/.exec(text)?.[0] ?? '') : text;
    const ascii = asciiSpelling(symbol)?.replace(':=', '=');
    if (ascii) return new Problem('non-ascii-symbol', span, `${shown(symbol)} is not C: write ${shown(ascii)}`);
    const invisible = nameIfInvisible(symbol);
    if (invisible) return new Problem('syntax-error', span, `unexpected ${invisible}: remove it`);
  }
  return undefined;
}

/** For a token that no C program holds once it is preprocessed. */
export function stray(token: Token): Problem | undefined {
  const { kind, text, span } = token;
  if (kind !== 'other' && text !== '#' && text !== '##') return undefined;
  const message = /^["']/.test(text) ? 'this quote is not closed on its line' : `unexpected ${quote(text)}`;
  return pastedSymbol([token]) ?? new Problem('syntax-error', span, message);
}
