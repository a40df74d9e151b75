import { paced, type Poll } from '../../../support/budget';
import type { Span } from '../../../support/source';
import { isSeparator, Lexicon, NUMBER, PLAIN_NAME, SPACE_CODE } from '../lexicon';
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

const LEXICON = new Lexicon<TokenKind | 'blank' | 'line end' | 'comment'>([
  { kind: 'blank', first: /[ \t\v\f]/, pattern: new RegExp(`${SPACE}+`, 'uy') },
  { kind: 'line end', first: /[\r\n]/, pattern: /[\r\n]+/y },
  { kind: 'comment', first: /\//, pattern: /\/\/[^\r\n]*|\/\*/y },
  { kind: 'string', first: /["uUL]/, pattern: /(?:u8|[uUL])?"[^"\\\r\n]*(?:\\[^\r\n][^"\\\r\n]*)*"/y },
  { kind: 'character', first: /['uUL]/, pattern: /[uUL]?'[^'\\\r\n]*(?:\\[^\r\n][^'\\\r\n]*)*'/y },
  { kind: 'name', first: /[A-Za-z_$]/, pattern: PLAIN_NAME },
  {
    kind: 'name',
    first: /[A-Za-z_$\\]/,
    pattern: new RegExp(
      String.raw`(?:[\p{ID_Start}_$]|${UNIVERSAL_NAME.source})[\p{ID_Continue}$]*(?:(?:${UNIVERSAL_NAME.source})[\p{ID_Continue}$]*)*`,
      'uy',
    ),
  },
  { kind: 'number', first: /[.\d]/, pattern: NUMBER },
  {
    kind: 'punctuator',
    first: /[^]/,
    pattern:
      /%:%:|<[:%]|[:%]>|%:|\.\.\.|<<=|>>=|->|\+\+|--|<<|>>|&&|\|\||##|[-+*/%&|^<>=!]=|[-+*/%&|^<>=!~:;,.#()[\]{}]|\?(?!\?[=(/)'<!>-])/y,
  },
  { kind: 'other', first: /[^]/, pattern: new RegExp(String.raw`["'][^\r\n]*|${TRIGRAPH.source}|[^]`, 'uy') },
]);
const QUOTE_OR_SLASH = /["'/]/g;
const TOKENS_PER_POLL = 4096;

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
    const start = writtenOffset(from);
    const end = writtenOffset(to - 1) + 1;
    return file === undefined ? { start, end } : { start, end, file };
  };
  const pace = paced(poll, TOKENS_PER_POLL);
  const tokens: Token[] = [];
  const comments = new Map<number, Span[]>();
  let [isSpaced, startsLine] = [false, true];
  let ambiguity: Lexed['ambiguity'];
  const isDoubtful = keepsTokens && mayDependOnDialect(text);
  const lookAt = (start: number, end: number, span: Span): void => {
    const message = dialectProblem(text, start, end, startsLine);
    if (message) ambiguity ??= { span, message };
  };
  for (let start = 0, end; start < text.length; start = end) {
    const code = text.charCodeAt(start);
    const isSingle = isSeparator(code) || (code === SPACE_CODE && text.charCodeAt(start + 1) !== SPACE_CODE);
    const kind = isSingle ? (code === SPACE_CODE ? 'blank' : 'punctuator') : LEXICON.kindAt(text, start);
    end = isSingle ? start + 1 : LEXICON.end;
    if (kind !== 'blank' && kind !== 'line end' && kind !== 'comment') {
      if (!keepsTokens) {
        end = nextQuoteOrSlash(text, end);
        continue;
      }
      const span = spanOf(start, end);
      if (isDoubtful) lookAt(start, end, span);
      const token = { kind, text: text.slice(start, end), span, isSpaced, startsLine };
      tokens.push(end - start > 1 ? canonical(token) : token);
      isSpaced = startsLine = false;
      pace();
      continue;
    }
    isSpaced = true;
    if (kind === 'line end') startsLine = true;
    if (kind !== 'comment') continue;
    if (text[start + 1] === '*') {
      const close = text.indexOf('*/', end);
      if (close < 0) return { tokens, comments, openComment: spanOf(start, end) };
      end = close + 2;
    }
    const span = spanOf(start, end);
    if (isDoubtful) lookAt(start, end, span);
    if (!comments.has(tokens.length)) comments.set(tokens.length, []);
    comments.get(tokens.length)?.push(span);
  }
  return { tokens, comments, ambiguity };
}

/** Gives one text to the several spellings of a punctuator or a name. */
function canonical(token: Token): Token {
  const { kind, text } = token;
  const meaning = kind === 'punctuator' ? DIGRAPHS.get(text) : undefined;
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
  const start = Math.min(first.start, second.start);
  const end = Math.max(first.end, second.end);
  return first.file === undefined ? { start, end } : { start, end, file: first.file };
}

/** Written out, since every token of a macro comes here and spreading one is slow. */
export function respaced(
  { kind, text, digraph, span, use, isSpent }: Token,
  isSpaced: boolean,
  startsLine: boolean,
): Token {
  return { kind, text, digraph, span, isSpaced, startsLine, use, isSpent };
}

/** The tokens as text, with one space where they had any. */
export function spell(tokens: readonly Token[]): string {
  return tokens
    .map(({ text, digraph = text, isSpaced }, index) => (isSpaced && index > 0 ? ` ${digraph}` : digraph))
    .join('');
}
