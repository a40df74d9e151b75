// One conversion of `printf`, as glibc makes it. Each part of it is an expression, so that the same code serves a literal
// format, where the parts are constants and fold, and one that only a run can read.
import { balanced, binary, constant, convert, FALSE, keptIf, known, selected, unary } from '../../../../ir/build';
import type { Expression } from '../../../../ir/expression';
import { OFFSET, U64, U8 } from '../../../../ir/types';
import { isNull, type Address } from '../value';
import { ZERO, type Expansion } from './expansion';
import { forEachByte, lengthOf } from './strings';

export const FLAGS = '-0+ #';
export const INTEGER_LETTERS = 'diuoxXp';
/** What glibc prints for a null `%p`. */
export const NIL = '(nil)';

/** All but `hasStar` are `OFFSET`s. */
export interface Conversion {
  readonly letter: Expression;
  /** A bit for each of `FLAGS`. */
  readonly flags: Expression;
  /** A negative one pads on the right. */
  readonly width: Expression;
  /** Negative if there is none. */
  readonly precision: Expression;
  /** Of an integer, after its length modifier. */
  readonly bytes: Expression;
  readonly hasStar: Expression;
  /** Gives each of its characters, from the `%` on. */
  spell(each: (character: Expression) => void): void;
}

export interface Arguments {
  /** As a `U64`, of which only the low bytes mean anything. */
  integer(bytes: Expression): Expression;
  pointer(): Address;
}

/** An integer's text: spaces, a sign, `0x`, digits and spaces, of which any may be empty. Counts are `OFFSET`s. */
export interface Layout {
  readonly before: Expression;
  /** A character, or 0. */
  readonly sign: Expression;
  readonly hasPrefix: Expression;
  /** With the zeros that lead. */
  readonly digits: Expression;
  /** Then it takes the place of the sign, the prefix and the digits. */
  readonly isNil: Expression;
  readonly after: Expression;
  readonly length: Expression;
}

export interface Printed {
  readonly conversion: Conversion;
  readonly isNegative: Expression;
  /** A `U64`. */
  readonly magnitude: Expression;
  /** Emits the code that works it out. */
  layout(): Layout;
}

/** Where formatted text goes. */
export interface Sink {
  /** A `U8`. */
  text(byte: Expression): void;
  /** For a byte that is an argument. */
  character(byte: Expression): void;
  integer(printed: Printed): void;
  /** Is told of each string that was read, with a way to get the number of its bytes. */
  noteSource?(string: Address, size: () => Expression): void;
}

export const count = (value: number): Expression => constant(value, OFFSET);
export const byteOf = (character: string): Expression => constant(character.charCodeAt(0), U8);
const not = (condition: Expression): Expression => unary('!', condition);

/** These two fold where either side is a constant. Neither has a branch. */
export function both(first: Expression, second: Expression): Expression {
  return known(first) === 0n || known(second) === 0n ? FALSE : binary(first, '&', second);
}

export function pick(condition: Expression, whenTrue: Expression, whenFalse: Expression): Expression {
  const value = known(condition);
  return value === undefined ? selected(condition, whenTrue, whenFalse) : value ? whenTrue : whenFalse;
}

export function isAmong(character: Expression, characters: string): Expression {
  const tests = [...characters].map((each) => binary(character, '==', each.charCodeAt(0)));
  return balanced(tests, '|', FALSE);
}

function hasFlag({ flags }: Conversion, flag: string): Expression {
  return binary(binary(flags, '&', 1 << FLAGS.indexOf(flag)), '!=', 0);
}

export function printConversion(call: Expansion, conversion: Conversion, given: Arguments, sink: Sink): void {
  const { letter, precision } = conversion;
  const padded = (length: () => Expression, print: () => void): void => {
    if (known(conversion.width) === 0n) return print();
    const [before, after] = [call.register(count(0)), call.register(count(0))];
    call.when(binary(conversion.width, '!=', 0), () => {
      const sides = paddingOf(call, conversion, length());
      before.set(sides[0]);
      after.set(sides[1]);
    });
    printSpaces(call, sink, before.value);
    print();
    printSpaces(call, sink, after.value);
  };
  const printCharacter = (): void => {
    const byte = call.kept(convert(given.integer(count(4)), U8));
    padded(
      () => count(1),
      () => sink.character(byte),
    );
  };
  const printString = (): void => {
    const string = given.pointer();
    call.requireDefined(not(isNull(string.pointer)), "'%s' is given a null pointer");
    // A negative one is past the end of every object.
    const limit = (known(precision) ?? 0n) < 0n ? undefined : convert(precision, U64);
    padded(
      () => convert(call.kept(lengthOf(call, string, limit)), OFFSET),
      () => {
        const length = forEachByte(call, string, limit, (byte) => sink.text(byte));
        const whole = binary(length, '+', 1);
        sink.noteSource?.(string, () => (limit ? pick(binary(length, '<', limit), whole, limit) : whole));
      },
    );
  };
  call.when(
    isAmong(letter, INTEGER_LETTERS),
    () => sink.integer(integerOf(call, conversion, given)),
    () => call.when(isAmong(letter, 's'), printString, printCharacter),
  );
}

export function printSpaces(call: Expansion, sink: Sink, spaces: Expression): void {
  if (known(spaces) !== 0n) call.repeat(spaces, () => sink.text(byteOf(' ')));
}

function integerOf(call: Expansion, conversion: Conversion, given: Arguments): Printed {
  const { bytes, letter } = conversion;
  const raw = given.integer(bytes);
  const spare = call.kept(convert(binary(count(64), '-', binary(bytes, '*', 8)), U64));
  const high = call.kept(binary(raw, '<<', spare));
  const signed = convert(binary(convert(high, OFFSET), '>>', convert(spare, OFFSET)), U64);
  const isNegative = call.kept(both(isAmong(letter, 'di'), binary(convert(high, OFFSET), '<', 0)));
  const magnitude = call.kept(pick(isNegative, unary('-', signed), binary(high, '>>', spare)));
  return { conversion, isNegative, magnitude, layout: () => layoutOf(call, conversion, isNegative, magnitude) };
}

function layoutOf(call: Expansion, conversion: Conversion, isNegative: Expression, magnitude: Expression): Layout {
  const { letter, precision } = conversion;
  const one = (condition: Expression): Expression => convert(condition, OFFSET);
  const larger = (first: Expression, second: Expression): Expression =>
    call.kept(pick(binary(first, '<', second), second, first));
  const isZero = call.kept(binary(magnitude, '==', ZERO));
  const isNil = call.kept(both(isAmong(letter, 'p'), isZero));
  const isAlternative = hasFlag(conversion, '#');
  const significant = significantDigits(call, conversion, magnitude);
  const hasNoPrecision = binary(precision, '<', 0);
  const least = larger(
    pick(hasNoPrecision, count(1), precision),
    binary(significant, '+', one(both(isAlternative, isAmong(letter, 'o')))),
  );
  const [minus, plus, space] = [...'-+ '].map((each) => convert(byteOf(each), OFFSET));
  const positive = pick(hasFlag(conversion, '+'), plus, keptIf(hasFlag(conversion, ' '), space));
  const sign = call.kept(pick(isNegative, minus, keptIf(both(isAmong(letter, 'dip'), not(isNil)), positive)));
  const wantsPrefix = binary(isAmong(letter, 'p'), '|', both(isAlternative, isAmong(letter, 'xX')));
  const hasPrefix = call.kept(both(wantsPrefix, not(isZero)));
  const head = call.kept(binary(one(binary(sign, '!=', 0)), '+', binary(one(hasPrefix), '*', 2)));
  const fillsWithZeros = both(both(hasFlag(conversion, '0'), not(hasFlag(conversion, '-'))), hasNoPrecision);
  const filled = larger(least, keptIf(fillsWithZeros, binary(conversion.width, '-', head)));
  const digits = call.kept(keptIf(not(isNil), filled));
  const inner = call.kept(pick(isNil, count(NIL.length), binary(head, '+', digits)));
  const [before, after] = paddingOf(call, conversion, inner);
  return { before, sign, hasPrefix, digits, isNil, after, length: binary(inner, '+', binary(before, '+', after)) };
}

/** None for 0. It compares with each power of the base, and so needs no division and no branch. */
function significantDigits(call: Expansion, conversion: Conversion, magnitude: Expression): Expression {
  const digits = call.register(count(0));
  const limit = 256n ** (known(conversion.bytes) ?? 8n);
  forBase(call, conversion, (base) => {
    const tests: Expression[] = [];
    for (let power = 1n; power < limit; power *= BigInt(base)) tests.push(convert(binary(magnitude, '>=', power), U8));
    digits.set(balanced(tests, '+', count(0)));
  });
  return digits.value;
}

export function forBase(call: Expansion, { letter }: Conversion, work: (base: number) => void): void {
  call.when(
    isAmong(letter, 'diu'),
    () => work(10),
    () =>
      call.when(
        isAmong(letter, 'o'),
        () => work(8),
        () => work(16),
      ),
  );
}

/** The spaces before a text of this length, and those after it. */
function paddingOf(call: Expansion, conversion: Conversion, length: Expression): [Expression, Expression] {
  const { width } = conversion;
  if (known(width) === 0n) return [width, width];
  const isReversed = binary(width, '<', 0);
  const room = call.kept(binary(pick(isReversed, unary('-', width), width), '-', length));
  const spaces = call.kept(keptIf(binary(room, '>', 0), room));
  const isLeft = binary(isReversed, '|', hasFlag(conversion, '-'));
  return [call.kept(keptIf(not(isLeft), spaces)), call.kept(keptIf(isLeft, spaces))];
}
