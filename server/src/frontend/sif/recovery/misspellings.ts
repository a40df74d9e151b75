import { ITEM_KEYWORDS, RESERVED_WORDS, STATEMENT_KEYWORDS } from '../keywords';
import { asciiSpelling } from '../../../support/lookalikes';
import { quote } from '../../../support/wording';
import { TYPE_NAMES } from '../scalar-types';
import { nearestName } from '../../../support/spelling';
import { certain, fixed, tried, type Guess } from './guess';
import { shown } from '../../../support/wording';
import type { Spot } from './spot';
import { isName, type SifToken } from './tokens';

/** How other languages spell an operator, keyword or type. */
const FOREIGN = new Map(
  Object.entries({
    ...{
      '===': '==',
      '!==': '!=',
      '<>': '!=',
      '...': '..',
      to: '..',
      and: '&&',
      or: '||',
      not: '!',
      mod: '%',
      elif: 'else if',
    },
    ...{ fn: 'proc', func: 'proc', function: 'proc', def: 'proc', void: 'proc', procedure: 'proc' },
    ...{ var: 'int', let: 'int', boolean: 'bool', char: 'u8', byte: 'u8', long: 'i64', unsigned: 'u32' },
  }),
);

const LEADING_WORDS = [...ITEM_KEYWORDS, ...STATEMENT_KEYWORDS, 'else', 'then', 'do', 'out', 'inout', ...TYPE_NAMES];

/** Text that is no SIF token at all. */
export function* foreignTokens(spot: Spot): Generator<Guess> {
  const { token } = spot;
  const { text } = token;
  const ascii = asciiSpelling(text)?.replace('...', '..').replace('"', "'") ?? text.replace(/^[‘’“”]|[‘’“”]$/g, "'");
  if (ascii !== text) {
    const guess = fixed(
      certain('non-ascii-symbol', token, `${shown(text)} is not SIF: write ${shown(ascii)}`),
      token,
      ascii,
    );
    yield guess;
    yield { problem: guess.problem };
  } else if (text.startsWith('/*')) {
    yield certain(
      'unclosed-comment',
      { start: token.start, end: token.start + 2 },
      `this comment never ends: close it with '*/'`,
    );
  } else if (text === "'") {
    yield certain('invalid-character', token, `this quote is not closed: write a character as in 'a'`);
  } else if (text.startsWith('"')) {
    yield certain('syntax-error', token, `SIF has no strings: write a character as in 'a', or an array of them`);
  } else if (/^\d+\.\d/.test(text)) {
    yield tried(certain('invalid-number', token, 'SIF has only whole numbers'), token, '0');
  } else if (text === '#') {
    yield fixed(certain('syntax-error', token, `a comment starts with '//'`), token, '//');
  } else if (text === '=') {
    yield fixed(certain('assignment-operator', token, `assignment is written ':=', not '='`), token, ':=');
    yield fixed(certain('equality-operator', token, `comparison is written '==', not '='`), token, '==');
  } else if (/^(?:\+\+|--|(?:<<|>>|[-+*/%&|^])=)$/.test(text)) {
    yield compoundAssignment(spot);
  }
}

function compoundAssignment(spot: Spot): Guess {
  const { token } = spot;
  const name = isName(spot.at(-1)) ? spot.at(-1).text : 'x';
  const steps = !token.text.endsWith('=');
  const spelling = `${name} := ${name} ${token.text.slice(0, -1)} ${steps ? '1' : '...'}`;
  const guess = certain('compound-assignment', token, `SIF has no '${token.text}': write ${quote(spelling)}`);
  return tried(guess, token, steps ? ':= 1' : ':=');
}

/** A keyword or type that is misspelt reads as a name, so the parser may stop only after it. */
export function* wrongWords(spot: Spot): Generator<Guess> {
  for (const token of [spot.at(-1), spot.token, spot.callee ?? spot.at(-2)]) {
    const newText = FOREIGN.get(token.text) ?? misspeltKeyword(token);
    if (newText)
      yield fixed(
        certain('misspelt-keyword', token, `${quote(token.text)} is not SIF here: did you mean '${newText}'?`),
        token,
        newText,
      );
  }
}

function misspeltKeyword(token: SifToken): string | undefined {
  if (!isName(token)) return undefined;
  const cType = /^(u?)int(8|16|32|64)(?:_t)?$/.exec(token.text);
  if (cType) return `${cType[1] || 'i'}${cType[2]}`;
  return token.text.length > 2 || RESERVED_WORDS.has(token.text.toLowerCase())
    ? nearestName(token.text, LEADING_WORDS)
    : undefined;
}

export function* reservedWords(spot: Spot): Generator<Guess> {
  for (const token of [spot.token, spot.at(-1)]) {
    if (!RESERVED_WORDS.has(token.text)) continue;
    const message = `'${token.text}' is a reserved word, so it cannot be a name: choose another, such as '${token.text}_'`;
    yield tried(certain('reserved-word', token, message), token, `${token.text}_`);
  }
}
