import { ITEM_KEYWORDS } from '../keywords';
import { nameIfInvisible } from '../../../support/lookalikes';
import { quote } from '../../../support/wording';
import { TYPE_NAMES } from '../scalar-types';
import { after, before, certain, fixed, tried, type Guess } from './guess';
import { foreignTokens, reservedWords, wrongWords } from './misspellings';
import type { Spot } from './spot';
import { isBoundary, isName } from './tokens';

const CLOSERS: Readonly<Record<string, string>> = { '(': ')', '[': ']', '{': '}' };

/** What may have gone wrong at a spot, likeliest first. */
export function* guessesAt(spot: Spot): Generator<Guess> {
  const { token } = spot;
  const previous = spot.at(-1);
  yield* foreignTokens(spot);
  const semicolon = fixed(
    certain('missing-semicolon', previous, `missing ';' after ${quote(previous.text)}`),
    after(previous),
    ';',
  );
  if (token.startsLine && !isBoundary(previous)) yield semicolon;
  yield* unfinishedLine(spot);
  yield* wrongWords(spot);
  if (!token.startsLine) yield semicolon;
  yield* misplaced(spot);
  yield* unclosed(spot);
  yield* missingParts(spot);
  yield* reservedWords(spot);
  if (token.text === ':=')
    yield fixed(certain('equality-operator', token, `comparison is written '==': ':=' assigns`), token, '==');
  if (token.text === '==' || token.text === ':') {
    yield fixed(certain('assignment-operator', token, `assignment is written ':=', not '${token.text}'`), token, ':=');
  }
  // Dropping any other token could change what the program means.
  if (';)]}'.includes(token.text) || nameIfInvisible(token.text)) yield fixed(unexpected(spot), token, '');
  else yield tried(unexpected(spot), token, ' ');
}

/** What is said when no guess helps. */
export function unexpected(spot: Spot): Guess {
  const { token } = spot;
  const previous = spot.at(-1);
  if (token.text === '')
    return certain('syntax-error', previous, `this is not finished: something must follow ${quote(previous.text)}`);
  const what = nameIfInvisible(token.text) ?? quote(token.text);
  return certain(
    'syntax-error',
    token,
    `unexpected ${what}${';}'.includes(previous.text) ? '' : ` after ${quote(previous.text)}`}`,
  );
}

/** A half-typed statement takes the next line's first name as its own, so the parser stops one token late. */
function* unfinishedLine(spot: Spot): Generator<Guess> {
  const name = spot.at(-1);
  const last = spot.at(-2);
  if (!name.startsLine || !isName(name) || last.text === '') return;
  const guess = certain(
    'syntax-error',
    last,
    `this statement is not finished: something must follow ${quote(last.text)}`,
  );
  if (last.text === 'return')
    yield fixed(certain('missing-semicolon', last, `missing ';' after 'return'`), after(last), ';');
  else if (!isBoundary(last)) yield tried(guess, after(last), ' x;');
}

function* misplaced(spot: Spot): Generator<Guess> {
  const { token } = spot;
  const previous = spot.at(-1);
  const inBlock = spot.opener?.text === '{';
  const declares = TYPE_NAMES.includes(token.text) && isName(spot.at(1));
  if (declares && inBlock && isName(previous) && isBoundary(spot.at(-2))) {
    const message = `a local has no level, since its secrecy follows from what it holds: remove ${quote(previous.text)}`;
    yield fixed(certain('misplaced-declaration', previous, message), { start: previous.start, end: token.start }, '');
  }
  if (declares && ['then', 'else', 'do', ')'].includes(previous.text)) {
    const message = `a local is declared directly inside a block: put '{' and '}' around this`;
    yield tried(certain('misplaced-declaration', token, message), token, '');
  }
  if (
    inBlock &&
    token.text !== 'proc' &&
    ITEM_KEYWORDS.includes(token.text) &&
    isBoundary(previous) &&
    spot.at(1).text !== ':='
  ) {
    yield certain(
      'misplaced-declaration',
      token,
      `'${token.text}' belongs at the top level, outside every '{' and '}'`,
    );
  }
  if (token.text === '{' && previous.text === ':=')
    yield certain('syntax-error', token, `a list of elements is written in square brackets, as in '[1, 2]'`);
  if (token.text === ':' && isName(previous) && TYPE_NAMES.includes(spot.at(1).text) && spot.at(2).text !== '(') {
    yield certain(
      'syntax-error',
      token,
      `a type goes before its name, as in ${quote(`${spot.at(1).text} ${previous.text}`)}`,
    );
  }
  if (token.text === '(' && previous.text === 'for')
    yield certain('syntax-error', token, `a 'for' loop is written 'for i in 0..n do ...'`);
}

function* unclosed(spot: Spot): Generator<Guess> {
  const { opener, token } = spot;
  const previous = spot.at(-1);
  if (!opener) return;
  const closer = CLOSERS[opener.text];
  if (opener.text === '{') {
    const ended = isBoundary(previous) && (token.text === '' || token.text === 'proc');
    if (ended) yield certain('unclosed-bracket', opener, `this '{' is never closed: add '}'`);
    return;
  }
  const guess = certain('unclosed-bracket', previous, `missing '${closer}' after ${quote(previous.text)}`);
  yield fixed(guess, after(previous), closer);
  if (token.startsLine) yield fixed(guess, after(previous), `${closer};`);
  if (token.text === ')' || token.text === ']') {
    yield fixed(
      certain('unclosed-bracket', token, `'${opener.text}' is closed by '${closer}', not '${token.text}'`),
      token,
      closer,
    );
  }
}

function* missingParts(spot: Spot): Generator<Guess> {
  const { token } = spot;
  const previous = spot.at(-1);
  if (';}'.includes(previous.text)) return;
  const expected = (what: string): Guess =>
    certain('syntax-error', token.startsLine ? previous : token, `expected ${what} after ${quote(previous.text)}`);
  const insert = (what: string, standIn: string): Guess => tried(expected(what), after(previous), ` ${standIn} `);
  if (previous.text === 'width') yield insert('a number', '8');
  yield insert(previous.text === '[' ? 'an index or size' : 'an expression', '0');
  if (token.startsLine)
    for (const rest of ['0;', '0);', '0];', '0] := 0;', '0 skip;']) yield insert('an expression', rest);
  yield insert('a name', 'x');
  if (token.startsLine) yield insert('a name', 'x;');
  if (isName(previous) && isName(token) && !token.startsLine && !spot.opener && isBoundary(spot.at(-2))) {
    const message = `a declaration needs a type, as in ${quote(`${previous.text} int ${token.text}`)}`;
    yield fixed(certain('missing-type', token, message), before(token), 'int ');
  }
  if (isName(previous) && token.text === ';') yield insert(`':=' or '('`, '()');
  if (['then', 'else', 'do', 'in'].includes(previous.text) || token.text === '' || token.text === '}')
    yield insert('a statement', 'skip;');
  for (const sign of [',', ':=', ':', '..', 'in', '(', '()', '{']) {
    yield fixed(expected(`'${sign}'`), after(previous), ',()'.includes(sign) ? sign : ` ${sign}`);
  }
  yield insert('a type', 'int');
  yield insert(`':' and a value`, ': 0');
  yield insert(`'<' and a level`, '< x');
  if (isName(previous) && token.startsLine) yield insert(`':=' or '('`, '();');
}
