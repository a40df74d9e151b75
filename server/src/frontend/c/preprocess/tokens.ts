import { paced, type Poll } from '../../../support/budget';
import type { Span } from '../../../support/source';
import { dialectProblem, mayDependOnDialect, TRIGRAPH } from './dialects';

export type TokenKind = 'name' | 'number' | 'string' | 'character' | 'punctuator' | 'other';

export interface Token {
  readonly kind: TokenKind;
  readonly text: string;
  /** A digraph as it is written. Its `text` is the token that it stands for. */
  readonly digraph?: string;
  /** Where it is written, or the use of the macro whose body gave it. */
  readonly span: Span;
  /** White space or a comment comes before it. */
  readonly isSpaced: boolean;
  readonly startsLine: boolean;
  /** The outermost macro use that it came through. */
  readonly use?: Span;
  /** A macro's name that was met inside that macro's own expansion, and so is never expanded. */
  readonly isSpent?: boolean;
}

export interface Lexed {
  readonly tokens: readonly Token[];
  /** By the index of the token that they come before. */
  readonly comments: ReadonlyMap<number, readonly Span[]>;
  /** The opening of a comment that never closes. */
  readonly openComment?: Span;
  /** The first place that compilers may split into other tokens. */
  readonly ambiguity?: { readonly span: Span; readonly message: string };
}

/** White space within a line. Text from a PDF has no-break spaces, and files that were joined keep their marks. */
export const SPACE = String.raw`[\t\v\f\p{Zs}\uFEFF]`;

/** Compilers let ASCII blanks follow the backslash. */
const SPLICE = /\\[ \t]*(?:\r\n?|\n)/g;

const DIGRAPHS = new Map(Object.entries({ '<:': '[', ':>': ']', '<%': '{', '%>': '}', '%:': '#', '%:%:': '##' }));
const UNIVERSAL_NAME = /\\u[\da-fA-F]{4}|\\U00(?:0[\da-fA-F]|10)[\da-fA-F]{4}/g;

const TOKEN = new RegExp(
  [
    new RegExp(`(${SPACE}+)`, 'u'),
    /([\r\n]+)/,
    /(\/\/[^\r\n]*|\/\*)/,
    /((?:u8|[uUL])?"[^"\\\r\n]*(?:\\[^\r\n][^"\\\r\n]*)*")/,
    /([uUL]?'[^'\\\r\n]*(?:\\[^\r\n][^'\\\r\n]*)*')/,
    new RegExp(
      String.raw`((?:[\p{ID_Start}_$]|${UNIVERSAL_NAME.source})[\p{ID_Continue}$]*(?:(?:${UNIVERSAL_NAME.source})[\p{ID_Continue}$]*)*)`,
      'u',
    ),
    /(\.?\d(?:[eEpP][+-]|[\w.]|'\w)*)/,
    /(%:%:|<[:%]|[:%]>|%:|\.\.\.|<<=|>>=|->|\+\+|--|<<|>>|&&|\|\||##|[-+*/%&|^<>=!]=|[-+*/%&|^<>=!~:;,.#()[\]{}]|\?(?!\?[=(/)'<!>-]))/,
    new RegExp(String.raw`(["'][^\r\n]*|${TRIGRAPH.source}|[^])`),
  ]
    .map(({ source }) => source)
    .join('|'),
  'yu',
);
const [BLANK, LINE_END, COMMENT, FIRST_KIND] = [1, 2, 3, 4];
const QUOTE_OR_SLASH = /["'/]/g;
const TOKENS_PER_POLL = 4096;
const KINDS: readonly TokenKind[] = ['string', 'character', 'name', 'number', 'punctuator', 'other'];

/** Splits a text into preprocessing tokens. Any text will do: what is not C gives tokens of kind `other`. */
export function lex(written: string, file?: string, poll?: Poll): Lexed {
  return scan(written, true, file, poll);
}

/** With no tokens, and so with every comment at index 0. */
export function lexComments(written: string): Lexed {
  return scan(written, false);
}

function scan(written: string, keepsTokens: boolean, file?: string, poll?: Poll): Lexed {
  const { text, writtenOffset } = joinLines(written);
  const spanOf = (from: number, to: number): Span => {
    const [start, end] = [writtenOffset(from), writtenOffset(to - 1) + 1];
    return file === undefined ? { start, end } : { start, end, file };
  };
  const pace = paced(poll, TOKENS_PER_POLL);
  const tokens: Token[] = [];
  const comments = new Map<number, Span[]>();
  let [isSpaced, startsLine] = [false, true];
  let ambiguity: Lexed['ambiguity'];
  const isDoubtful = keepsTokens && mayDependOnDialect(text);
  const lookAt = (start: number, span: Span): void => {
    const message = dialectProblem(text, start, TOKEN.lastIndex, startsLine);
    if (message) ambiguity ??= { span, message };
  };
  TOKEN.lastIndex = 0;
  for (let match = TOKEN.exec(text); match; match = TOKEN.exec(text)) {
    let group = BLANK;
    while (match[group] === undefined) group++;
    if (group >= FIRST_KIND) {
      if (!keepsTokens) {
        TOKEN.lastIndex = nextQuoteOrSlash(text, TOKEN.lastIndex);
        continue;
      }
      const span = spanOf(match.index, TOKEN.lastIndex);
      if (isDoubtful) lookAt(match.index, span);
      tokens.push(canonical({ kind: KINDS[group - FIRST_KIND], text: match[0], span, isSpaced, startsLine }));
      isSpaced = startsLine = false;
      pace();
      continue;
    }
    isSpaced = true;
    if (group === LINE_END) startsLine = true;
    if (group !== COMMENT) continue;
    if (match[0] === '/*') {
      const close = text.indexOf('*/', TOKEN.lastIndex);
      if (close < 0) return { tokens, comments, openComment: spanOf(match.index, TOKEN.lastIndex) };
      TOKEN.lastIndex = close + 2;
    }
    const span = spanOf(match.index, TOKEN.lastIndex);
    if (isDoubtful) lookAt(match.index, span);
    if (!comments.has(tokens.length)) comments.set(tokens.length, []);
    comments.get(tokens.length)?.push(span);
  }
  return { tokens, comments, ambiguity };
}

/** Gives one text to the several spellings of a punctuator or a name. */
function canonical(token: Token): Token {
  const { kind, text } = token;
  const meaning = kind === 'punctuator' && text.length > 1 ? DIGRAPHS.get(text) : undefined;
  if (meaning) return { ...token, text: meaning, digraph: text };
  if (kind !== 'name' || !text.includes('\\')) return token;
  const name = text.replace(UNIVERSAL_NAME, (escape) => String.fromCodePoint(parseInt(escape.slice(2), 16)));
  return /^[\p{ID_Start}_$][\p{ID_Continue}$]*$/u.test(name) ? { ...token, text: name } : { ...token, kind: 'other' };
}

/** Nothing before it can start a comment or hide one. */
function nextQuoteOrSlash(text: string, from: number): number {
  QUOTE_OR_SLASH.lastIndex = from;
  return QUOTE_OR_SLASH.exec(text)?.index ?? text.length;
}

/** Removes each backslash at a line's end. `writtenOffset` must be asked in rising order. */
function joinLines(written: string): { text: string; writtenOffset: (offset: number) => number } {
  const splices = [...written.matchAll(SPLICE)];
  let [passed, removed] = [0, 0];
  return {
    text: written.replace(SPLICE, ''),
    writtenOffset(offset) {
      while (passed < splices.length && splices[passed].index <= offset + removed) {
        removed += splices[passed++][0].length;
      }
      return offset + removed;
    },
  };
}

/** The least span that holds both, or the first if they are in different files. */
export function cover(first: Span, second: Span): Span {
  if (first === second || first.file !== second.file) return first;
  return { ...first, start: Math.min(first.start, second.start), end: Math.max(first.end, second.end) };
}

/** The tokens as text, with one space where they had any. */
export function spell(tokens: readonly Token[]): string {
  return tokens
    .map(({ text, digraph = text, isSpaced }, index) => (isSpaced && index > 0 ? ` ${digraph}` : digraph))
    .join('');
}
