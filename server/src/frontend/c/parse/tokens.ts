import type { Poll } from '../../../support/budget';
import { memoize } from '../../../support/lookup';
import type { Span } from '../../../support/source';
import { isSeparator, Lexicon, NUMBER, PLAIN_NAME, SPACE_CODE } from '../lexicon';

/** What the grammar lacks, and is shown in other words. */
export type Form =
  | 'typeof'
  | 'typeof_unqual'
  | 'alignof'
  | 'preferred alignof'
  | 'offsetof'
  | 'types compatible'
  | 'choose'
  | 'default type'
  | 'range'
  | 'computed goto'
  | 'switch'
  | 'case'
  | 'default'
  | 'old style';

export interface Token extends Span {
  readonly kind: 'word' | 'number' | 'string' | 'sign';
  readonly text: string;
  /** Set on the first token of a paraphrase. */
  readonly form?: Form;
}

export const words = (list: string): ReadonlySet<string> => new Set(list.split(' '));

export const TYPE_WORDS = words(
  'void char short int long signed unsigned _Bool float double _Complex __int128 __uint128_t',
);
export const TAG_WORDS = words('struct union enum');
export const TYPEOF = words('typeof __typeof __typeof__ typeof_unqual __typeof_unqual __typeof_unqual__');
/** Each takes an operand in parentheses, and gives a type. */
export const TYPE_OPERATORS: ReadonlySet<string> = new Set([...TYPEOF, '_Atomic', '_BitInt']);
export const MODIFIERS = words('const volatile static extern typedef');
export const ASSIGNMENTS = words('= += -= *= /= %= &= |= ^= <<= >>=');
const OTHER_KEYWORDS = words(
  'if else switch case default while do for break continue return goto sizeof _Alignof __alignof__ offsetof asm _Generic',
);

const LEXICON = new Lexicon<Token['kind'] | 'blank'>([
  { kind: 'blank', first: /\s/, pattern: /\s+/y },
  { kind: 'string', first: /["uUL]/, pattern: /(?:u8|[uUL])?"[^"\\\n]*(?:\\.[^"\\\n]*)*"/y },
  { kind: 'number', first: /['uUL]/, pattern: /(?:u8|[uUL])?'(?:[^'\\\n]|\\.)*'/y },
  { kind: 'number', first: /[.\d]/, pattern: NUMBER },
  { kind: 'word', first: /[\w$]/, pattern: PLAIN_NAME },
  { kind: 'word', first: /[\w$]/, pattern: /[\p{XID_Start}_$][\p{XID_Continue}$]*/uy },
  { kind: 'sign', first: /[^]/, pattern: /\.\.\.|<<=|>>=|->|\+\+|--|<<|>>|&&|\|\||[-+*/%&|^<>=!]=|[^]/uy },
]);
const SYNONYMS = new Map(
  Object.entries({
    __asm: 'asm',
    __asm__: 'asm',
    __const: 'const',
    __const__: 'const',
    __signed: 'signed',
    __signed__: 'signed',
    __alignof: '__alignof__',
    __volatile: 'volatile',
    __volatile__: 'volatile',
    __complex__: '_Complex',
    __builtin_offsetof: 'offsetof',
    __int128_t: '__int128',
  }),
);
const CONTROLS: Readonly<Record<string, string | undefined>> = { n: '\n', r: '\n', t: ' ', f: ' ', v: ' ' };
const TOKENS_PER_POLL = 4096;

export function isName(token: Token | undefined): boolean {
  if (token?.kind !== 'word') return false;
  const { text } = token;
  return !(TYPE_WORDS.has(text) || TAG_WORDS.has(text) || MODIFIERS.has(text) || OTHER_KEYWORDS.has(text));
}

export function depthChange({ kind, text }: Token): number {
  if (kind !== 'sign') return 0;
  return text === '(' || text === '[' || text === '{' ? 1 : text === ')' || text === ']' || text === '}' ? -1 : 0;
}

/** The index of the bracket that closes the one at `open`, else of the last token. */
export function closing(tokens: readonly Token[], open: number): number {
  for (let index = open, depth = 0; index < tokens.length; index++) {
    depth += depthChange(tokens[index]);
    if (depth === 0) return index;
  }
  return tokens.length - 1;
}

const enclosing = new WeakMap<readonly Token[], Int32Array>();

/** The index of the bracket that the token at `inside` is in or closes, else -1. */
export function opening(tokens: readonly Token[], inside: number): number {
  const table = memoize(enclosing, tokens, () => {
    const brackets = new Int32Array(tokens.length + 1);
    let open = (brackets[0] = -1);
    tokens.forEach((token, index) => {
      const change = depthChange(token);
      if (change > 0) open = index;
      if (change < 0 && open >= 0) open = brackets[open];
      brackets[index + 1] = open;
    });
    return brackets;
  });
  return table[inside] ?? -1;
}

/** The index of the last of some ordered spans that starts at or before an offset, else 0. */
export function indexAt(spans: readonly Span[], offset: number): number {
  return Math.max(0, countWhile(spans, ({ start }) => start <= offset) - 1);
}

/** By bisection, so `holds` must be true of the first elements only. */
export function countWhile<T>(elements: readonly T[], holds: (element: T) => boolean): number {
  let [low, high] = [0, elements.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (holds(elements[middle])) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** What the strings among some tokens hold together, as far as an assembler would tell it apart. */
export function stringValue(tokens: readonly Token[]): string {
  const unescaped = (_: string, octal?: string, hex?: string, other = ''): string =>
    octal || hex ? String.fromCharCode(parseInt(octal ?? hex ?? '', octal ? 8 : 16)) : (CONTROLS[other] ?? other);
  return tokens
    .filter(({ kind }) => kind === 'string')
    .map(({ text }) =>
      text.slice(text.indexOf('"') + 1, -1).replace(/\\(?:([0-7]{1,3})|x([\da-fA-F]+)|(.))/g, unescaped),
    )
    .join('');
}

export function scan(text: string, poll?: Poll, base = 0): Token[] {
  const tokens: Token[] = [];
  for (let start = 0, end; start < text.length; start = end) {
    const code = text.charCodeAt(start);
    end = start + 1;
    if (code === SPACE_CODE) continue;
    const isSingle = isSeparator(code);
    const kind = isSingle ? 'sign' : LEXICON.kindAt(text, start);
    if (!isSingle) end = LEXICON.end;
    if (kind === 'blank') continue;
    const spelling = text.slice(start, end);
    const meaning = spelling[0] === '_' ? (SYNONYMS.get(spelling) ?? spelling) : spelling;
    const count = tokens.push({ kind, text: meaning, start: base + start, end: base + end });
    if (count % TOKENS_PER_POLL === 0) poll?.();
  }
  return tokens;
}
