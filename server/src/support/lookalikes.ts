/** Each ASCII spelling, and what a paper or a word processor prints for it. */
const PRINTED = {
  ':=': '≔←⟵',
  '==': '≡⩵',
  '<=': '≤⩽≦',
  '>=': '≥⩾≧',
  '!=': '≠',
  '<<': '≪',
  '>>': '≫',
  '-': '−–—‐‑‒',
  '*': '×∗⋅',
  '/': '÷∕⁄',
  '^': '⊕',
  '~': '∼˜',
  '|': '∣',
  '->': '→⟶',
  '&&': '∧',
  '||': '∨',
  '!': '¬',
  '...': '…',
  "'": '‘’‚′',
  '"': '“”„″',
  ';': '\u037E',
};
const SPELLINGS = new Map(
  Object.entries(PRINTED).flatMap(([ascii, symbols]) => [...symbols].map((symbol) => [symbol, ascii] as const)),
);
const FULL_WIDTH = /^[\uFF01-\uFF5E]$/;
const INVISIBLE = /^[\p{C}\p{Z}\p{M}]/u;

/** How to type a symbol that was pasted. Undefined for any other text. */
export function asciiSpelling(symbol: string): string | undefined {
  return FULL_WIDTH.test(symbol) ? symbol.normalize('NFKC') : SPELLINGS.get(symbol);
}

/** What to call a character that a message could not show. Undefined for any other. */
export function nameIfInvisible(text: string): string | undefined {
  if (!INVISIBLE.test(text)) return undefined;
  return `character U+${text.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0')}`;
}
