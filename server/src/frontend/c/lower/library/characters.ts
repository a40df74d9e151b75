// `ctype.h`, in the "C" locale. Libraries index a table with the argument, so a constant-time observer sees it.
import { balanced, binary, constant, convert, FALSE, keptIf, selected } from '../../../../ir/build';
import type { Expression } from '../../../../ir/expression';
import { INT, UNSIGNED } from '../../types/ctype';
import type { Expansion } from './expansion';
import { routine, type Library, type LibraryFunction } from './signature';
import { LibraryState } from './state';

/** Each two characters are the ends of a range. */
export const SPACES = '\t\r  ';

/** With the bit that stands for each in glibc's table. */
const CLASSES: Readonly<Record<string, readonly [ranges: string, bit: number]>> = {
  isupper: ['AZ', 0x100],
  islower: ['az', 0x200],
  isalpha: ['AZaz', 0x400],
  isdigit: ['09', 0x800],
  isxdigit: ['09AFaf', 0x1000],
  isspace: [SPACES, 0x2000],
  isprint: [' ~', 0x4000],
  isgraph: ['!~', 0x8000],
  isblank: ['\t\t  ', 0x1],
  iscntrl: ['\0\x1f\x7f\x7f', 0x2],
  ispunct: ['!/:@[`{~', 0x4],
  isalnum: ['09AZaz', 0x8],
};

export const CHARACTERS: Library = {
  ...Object.fromEntries(Object.entries(CLASSES).map(([name, [ranges, bit]]) => [name, classifier(ranges, bit)])),
  tolower: converter(lowerCase),
  toupper: converter((character) => binary(character, '-', caseBitIf(isAmong(character, 'az')))),
  isascii: routine('int', ['int'], (_, character) => isAmong(character, '\0\x7f'), { isPure: true }),
  toascii: routine('int', ['int'], (_, character) => binary(character, '&', 0x7f), { isPure: true }),
};

export function isAmong(character: Expression, ranges: string): Expression {
  const tests = Array.from({ length: ranges.length / 2 }, (_, range) => {
    const [first, last] = [ranges.charCodeAt(2 * range), ranges.charCodeAt(2 * range + 1)];
    return binary(binary(character, '>=', first), '&', binary(character, '<=', last));
  });
  return balanced(tests, '|', FALSE);
}

export function lowerCase(character: Expression): Expression {
  return binary(character, '|', caseBitIf(isAmong(character, 'AZ')));
}

/** As a library does to classify a character. */
export function lookUp(call: Expansion, character: Expression): Expression {
  LibraryState.of(call.world).trusted.add('the locale is "C"');
  call.observeIndex(character);
  return character;
}

function caseBitIf(condition: Expression): Expression {
  return binary(convert(condition, INT.scalar), '<<', 5);
}

/** C promises only that a true result is not 0. */
function classifier(ranges: string, bit: number): LibraryFunction {
  return routine('int', ['int'], (call, character) => {
    const isInClass = call.kept(convert(isAmong(checked(call, character), ranges), INT.scalar));
    const shift = keptIf(call.choice(`${call.name} gives ${bit} for true`), constant(Math.log2(bit), INT.scalar));
    return binary(isInClass, '<<', shift);
  });
}

function converter(change: (character: Expression) => Expression): LibraryFunction {
  return routine('int', ['int'], (call, character) => {
    const changed = call.kept(change(checked(call, character)));
    const isMadeUnsigned = binary(
      binary(character, '<', -1),
      '&',
      call.choice(`${call.name} makes a negative char unsigned`),
    );
    return selected(isMadeUnsigned, binary(character, '&', 0xff), changed);
  });
}

/** C allows only `EOF` and an `unsigned char`, but libraries take a negative `char` too. */
function checked(call: Expansion, character: Expression): Expression {
  const isInTable = binary(convert(binary(lookUp(call, character), '+', 128), UNSIGNED.scalar), '<', 384);
  call.requireDefined(isInTable, `'${call.name}' is given a value that is no character`);
  return character;
}
