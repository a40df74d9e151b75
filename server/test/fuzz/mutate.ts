import fc from 'fast-check';

/** What a language's mutations draw on. */
export interface Material {
  /** Sound texts, whose lines are copied. */
  readonly texts: readonly string[];
  readonly words: readonly string[];
}

const PIECE = /\/\/ twinrun:|\w+|\s+|<<=?|>>=?|&&|\|\||->|\+\+|--|[-+*/%&|^<>=!:]=|[^]/gu;
const NUMBERS = '0 1 2 7 8 31 32 63 64 65 127 128 255 256 65535 65537 0x7fffffff 4294967296 0xffffffffffffffff 1e9';
const OPERATORS = '+ - * / % & | ^ << >> < <= > >= == != && ||'.split(' ');
const CHARACTERS = [
  ...'\r\n\t\f\0\x1b\\\'"#@$`(){}[];,.é≔≤−‘’“”🔑\u00a0\u200b\u2028\ufeff',
  '\ud800',
  '/*',
  '*/',
  '//',
];
/** Mostly few, since many are slow; some lie on each side of the limits on nesting. */
const REPEATS = [2, 2, 2, 2, 3, 3, 3, 5, 9, 40, 190, 480, 700];

/** Gives a number below a bound. */
type Draw = (bound: number) => number;
type Mutation = (text: string, draw: Draw, material: Material) => string;

const pick = <Item>(items: readonly Item[], draw: Draw) => items[draw(items.length)];
const piecesOf = (text: string): string[] => text.match(PIECE) ?? [''];
const linesOf = (text: string) => text.split(/(?<=\n)/);

/** Changes one of the pieces that match, and seldom one in a comment. */
function change(text: string, draw: Draw, wanted: RegExp, to: (piece: string, alike: string[]) => string) {
  const pieces = piecesOf(text);
  let isProse = false;
  const places = pieces.flatMap((piece, index) => {
    isProse = (isProse && !piece.includes('\n')) || (piece === '/' && pieces[index + 1] === '/');
    return wanted.test(piece) && (!isProse || index % 16 === 0) ? index : [];
  });
  if (places.length === 0) return text;
  const place = pick(places, draw);
  const alike = places.map((index) => pieces[index]);
  return pieces.with(place, to(pieces[place], alike)).join('');
}

function splice(parts: string[], draw: Draw, removed: number, added = '') {
  return parts.toSpliced(draw(parts.length + 1), removed, added).join('');
}

/** These often leave a program, and so reach the checker. */
const GENTLE: Mutation[] = [
  (text, draw) => change(text, draw, /^[a-z_]/i, (_, alike) => pick(alike, draw)),
  (text, draw) => change(text, draw, /^\d/, () => pick(NUMBERS.split(' '), draw)),
  (text, draw) => change(text, draw, /^(?:[-+*%&|^<>]|<<|>>|[<>=!]=|&&|\|\|)$/, () => pick(OPERATORS, draw)),
  (text, draw) => change(text, draw, /^\w/, (piece, all) => `(${piece} ${pick(OPERATORS, draw)} ${pick(all, draw)})`),
  (text, draw, { words }) => change(text, draw, /^\w/, () => pick(words, draw)),
  (text, draw, { words }) => change(text, draw, /^[;{]$/, (piece) => `${piece} ${pick(words, draw)}`),
  (text, draw) => splice(linesOf(text), draw, 1),
  (text, draw) => splice(linesOf(text), draw, 0, pick(linesOf(text), draw)),
  (text, draw, { texts }) => splice(linesOf(text), draw, 0, pick(linesOf(pick(texts, draw)), draw)),
];

const ROUGH: Mutation[] = [
  (text, draw) => change(text, draw, /\S/, () => ''),
  (text, draw) => change(text, draw, /\S/, (_, all) => pick(all, draw)),
  (text, draw) => splice(piecesOf(text), draw, 1 + draw(12)),
  (text, draw, { words }) => splice(piecesOf(text), draw, 0, ` ${pick(words, draw)} `),
  (text, draw) => splice(text.split(''), draw, draw(2), pick(CHARACTERS, draw)),
  (text, draw) => text.slice(0, draw(text.length + 1)),
  (text, draw) => change(text, draw, /\S/, (piece) => `${piece} `.repeat(pick(REPEATS, draw))),
  (text, draw) => {
    const [open, close] = pick(['(|)', '{|}', '-(|)', '!|', '1 + |', '1 ? 0 : |'], draw).split('|');
    const count = pick(REPEATS, draw);
    return change(text, draw, /^[\w;]/, (piece) => open.repeat(count) + piece + close.repeat(count));
  },
];

const MUTATIONS = [...GENTLE, ...GENTLE, ...ROUGH];

/** Up to four mutations, to apply to a text. */
export function mutators(material: Material) {
  const step = fc.tuple(fc.constantFrom(...MUTATIONS), fc.array(fc.nat(), { minLength: 4, maxLength: 4 }));
  const steps = fc
    .constantFrom(1, 1, 1, 2, 2, 4)
    .chain((count) => fc.array(step, { minLength: count, maxLength: count }));
  return steps.map((chosen) => (original: string) => {
    return chosen.reduce((text, [mutation, numbers]) => {
      let drawn = 0;
      return mutation(text, (bound) => numbers[drawn++] % bound, material);
    }, original);
  });
}
