import { asciiSpelling, nameIfInvisible } from '../../../support/lookalikes';
import { quote } from '../../../support/wording';
import { shown } from '../../../support/wording';
import { Problem } from './problem';
import type { Token } from './tokens';

/** For the first of the tokens that was pasted from a paper, or that cannot be seen. */
export function pastedSymbol(tokens: readonly Token[]): Problem | undefined {
  for (const { kind, text, span } of tokens) {
    if (kind !== 'other') continue;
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
export function stray(token: Token, next: Token | undefined): Problem | undefined {
  const { kind, text, span } = token;
  const startsUniversalName = text === '\\' && /^u[\da-f]{4}/i.test(next?.text ?? '');
  if ((kind !== 'other' && text !== '#' && text !== '##') || startsUniversalName) return undefined;
  const message = /^["']/.test(text) ? 'this quote is not closed on its line' : `unexpected ${quote(text)}`;
  return pastedSymbol([token]) ?? new Problem('syntax-error', span, message);
}
