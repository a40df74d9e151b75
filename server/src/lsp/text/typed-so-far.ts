import { isBoundary, type SifToken, tokenize } from '../../frontend/sif/recovery/tokens';

/** The text before the cursor, read as tokens, since it seldom parses while it is being typed. */
export interface TypedSoFar {
  /** Since the last `;` or brace. */
  readonly statement: readonly SifToken[];
  /** That `;` or brace, or empty at the start of the file. */
  readonly boundary: string;
  readonly isInBlock: boolean;
  readonly isInComment: boolean;
}

export function typedSoFar(text: string, offset: number): TypedSoFar {
  const tokens = tokenize(text.slice(0, offset)).slice(0, -1);
  const last = tokens.at(-1);
  const unclosed = text.slice(last?.end ?? 0, offset).replace(/\s+|\/\/[^\r\n]*[\r\n]|\/\*[^]*?\*\/|(\/\/.*)/gs, '$1');
  const boundary = tokens.findLastIndex(isBoundary);
  let depth = 0;
  for (const { text: sign } of tokens) depth = Math.max(0, depth + Number(sign === '{') - Number(sign === '}'));
  return {
    statement: tokens.slice(boundary + 1),
    boundary: boundary < 0 ? '' : tokens[boundary].text,
    isInBlock: depth > 0,
    isInComment: unclosed !== '' || (last?.text.startsWith('/*') ?? false),
  };
}

export interface OpenBracket {
  /** Its place among the tokens. */
  readonly index: number;
  /** Since then, outside inner brackets. */
  commas: number;
}

/** Outermost first. */
export function openBrackets(tokens: readonly SifToken[]): OpenBracket[] {
  const open: OpenBracket[] = [];
  for (const [index, { text }] of tokens.entries()) {
    if (text === '(' || text === '[') open.push({ index, commas: 0 });
    else if (text === ')' || text === ']') open.pop();
    else if (text === ',' && open.length > 0) open[open.length - 1].commas++;
  }
  return open;
}
