import type { Poll } from '../../../support/budget';
import type { Span } from '../../../support/source';

export interface Token extends Span {
  readonly kind: 'word' | 'number' | 'string' | 'sign';
  readonly text: string;
}

/** An attribute that changes what the code means. It stands `at` a token of the declaration that it belongs to. */
export interface Attribute {
  readonly name: string;
  readonly at: number;
  /** Whether it comes before the whole declaration. */
  readonly leads?: boolean;
}

export const words = (list: string): ReadonlySet<string> => new Set(list.split(' '));

export const TYPE_WORDS = words('void char short int long signed unsigned _Bool float double _Complex __int128');
export const TAG_WORDS = words('struct union enum');
export const MODIFIERS = words('const static extern typedef');
export const ASSIGNMENTS = words('= += -= *= /= %= &= |= ^= <<= >>=');
const OTHER_KEYWORDS = words(
  'if else switch case default while do for break continue return goto sizeof _Alignof offsetof asm _Generic',
);

const TOKEN =
  /((?:u8|[uUL])?"(?:[^"\\\n]|\\.)*")|((?:u8|[uUL])?'(?:[^'\\\n]|\\.)*'|\.?\d(?:[eEpP][+-]|[\w.])*)|([\p{XID_Start}_$][\p{XID_Continue}$]*)|\.\.\.|<<=|>>=|->|\+\+|--|<<|>>|&&|\|\||[-+*/%&|^<>=!]=|\S/gu;
const SYNONYMS = new Map(
  Object.entries({
    __asm: 'asm',
    __asm__: 'asm',
    __const: 'const',
    __const__: 'const',
    __signed__: 'signed',
    __alignof: '_Alignof',
    __alignof__: '_Alignof',
    __builtin_offsetof: 'offsetof',
    __int128_t: '__int128',
    __uint128_t: '__int128',
  }),
);
const WITHOUT_MEANING = words(
  'volatile __volatile __volatile__ restrict __restrict __restrict__ inline __inline __inline__ __forceinline ' +
    'register auto __extension__ _Noreturn _Thread_local __thread _Nonnull _Nullable __cdecl',
);
const DECORATIONS = words('__attribute__ __attribute __declspec _Alignas alignas');
/** System headers, which are skipped, define it. It would pass for a tag or a variable. */
const PACKED = '__packed';
const STATIC_ASSERTIONS = words('_Static_assert static_assert');
const MEANINGFUL_ATTRIBUTE =
  /^_*(packed|align(?:ed|as)?|mode|vector_size|ext_vector_type|cleanup|scalar_storage_order|transparent_union|alias|weakref)_*$/i;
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

/** The index of the bracket that the token at `inside` is in or closes, else -1. */
export function opening(tokens: readonly Token[], inside: number): number {
  let index = inside - 1;
  for (let depth = 0; index >= 0 && (depth += depthChange(tokens[index])) <= 0;) index--;
  return index;
}

export interface Tokenised {
  readonly tokens: Token[];
  readonly attributes: Attribute[];
  /** The words in the strings of assembly and of aliases, which reach a variable by its name. */
  readonly linked: ReadonlySet<string>;
}

/** Leaves out attributes and the keywords that do not bear on what a function computes. */
export function tokenise(text: string, poll?: Poll): Tokenised {
  const all = scan(text, poll);
  const tokens: Token[] = [];
  const attributes: Attribute[] = [];
  for (let index = 0; index < all.length; index++) {
    const token = all[index];
    const next = all[index + 1]?.text;
    if (next === '(' && STATIC_ASSERTIONS.has(token.text)) {
      index = closing(all, index + 1);
      if (all[index + 1]?.text === ';') index++;
    } else if (
      token.text === PACKED ||
      (next === '(' && DECORATIONS.has(token.text)) ||
      (next === '[' && token.text === '[')
    ) {
      const end = token.text === PACKED ? index : closing(all, next === '(' ? index + 1 : index);
      const previous = tokens.at(-1);
      const leads = !previous || ';{}'.includes(previous.text);
      for (const word of all.slice(index, end + 1)) {
        const name = MEANINGFUL_ATTRIBUTE.exec(word.text)?.[1].replace(/^align.*/i, 'aligned');
        if (name && leads) attributes.push({ name, at: firstKept(all, end + 1), leads });
        if (name && previous && previous.text !== ';') attributes.push({ name, at: previous.start });
      }
      index = end;
    } else if (!WITHOUT_MEANING.has(token.text) || standsForType(all, index, tokens)) tokens.push(token);
  }
  return { tokens, attributes, linked: linkedNames(all) };
}

/** Without its first word, `auto x = 1;` would be an assignment. With it, its type is one that is not declared. */
function standsForType(all: readonly Token[], index: number, kept: readonly Token[]): boolean {
  if (!/^(auto|register|volatile)$/.test(all[index].text)) return false;
  const startsStatement = /^[;{}:]$/.test(kept.at(-1)?.text ?? '') || kept.at(-2)?.text === 'for';
  const [next, after]: (Token | undefined)[] = all.slice(index + 1, index + 3);
  return startsStatement && (next?.text === '*' || (isName(next) && /^[=;,[]$/.test(after?.text ?? '')));
}

function linkedNames(all: readonly Token[]): Set<string> {
  const names = new Set<string>();
  let isLinking = false;
  for (const { kind, text } of all) {
    // The strings after a colon are constraints.
    if (text === ':' || text === ')') isLinking = false;
    else if (kind === 'word') isLinking ||= /^_*(asm|alias|weakref)_*$/.test(text);
    else if (isLinking && kind === 'string')
      for (const [name] of text.replace(/\\./g, ' ').matchAll(/\w+/g)) names.add(name);
  }
  return names;
}

function firstKept(all: readonly Token[], from: number): number {
  for (let index = from; index < all.length; index++) {
    if (DECORATIONS.has(all[index].text)) index = closing(all, index + 1);
    else if (!WITHOUT_MEANING.has(all[index].text)) return all[index].start;
  }
  return Infinity;
}

function scan(text: string, poll?: Poll): Token[] {
  const tokens: Token[] = [];
  for (const match of text.matchAll(TOKEN)) {
    const [spelling, string, number, word] = match;
    const count = tokens.push({
      kind: string ? 'string' : number ? 'number' : word ? 'word' : 'sign',
      text: SYNONYMS.get(spelling) ?? spelling,
      start: match.index,
      end: match.index + spelling.length,
    });
    if (count % TOKENS_PER_POLL === 0) poll?.();
  }
  return tokens;
}
