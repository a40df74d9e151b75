// Text that compilers split into different tokens, by their options. Which of them the user has is not known.

export const TRIGRAPH = /\?\?[=(/)'<!>-]/;
export const TRIGRAPH_MESSAGE = `a trigraph is not supported, since compilers read it only in their strict modes: write the character itself, or '?\\?'`;
const RAW_STRING_MESSAGE = 'a raw string is not supported';

/** Whether `dialectProblem` can find anything in a text. */
export function mayDependOnDialect(text: string): boolean {
  return text.includes('??') || text.includes('R"');
}

/**
 * Why a token or comment, from `start` to `end`, could make another reading of the lines around it. A trigraph that
 * cannot is refused only where it is used.
 */
export function dialectProblem(text: string, start: number, end: number, startsLine: boolean): string | undefined {
  const piece = text.slice(start, end);
  if (/^(?:u8|[uUL])?R$/.test(piece) && /^"[^\s()\\]{0,16}\(/.test(text.slice(end, end + 18)))
    return RAW_STRING_MESSAGE;
  if (!piece.includes('??')) return undefined;
  const isAmbiguous = piece.startsWith('/*')
    ? /\*\?\?\/[ \t]*[\r\n]/.test(piece)
    : piece.startsWith('//')
      ? /\?\?\/[ \t]*$/.test(piece)
      : /\?\?\/(?:["'\\?]|[ \t]*$)|^\w?'.*\?\?'/.test(piece) || (startsLine && piece === '??=');
  return isAmbiguous ? TRIGRAPH_MESSAGE : undefined;
}
