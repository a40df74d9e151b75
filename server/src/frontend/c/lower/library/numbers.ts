// `strtol` and its family, as C17 7.22.1.4 has them. Libraries look each character up in a table.
import { binary, constant, convert, FALSE, keptIf, NULL, selected, unary } from '../../../../ir/build';
import type { Expression } from '../../../../ir/expression';
import { U64 } from '../../../../ir/types';
import { INT, type IntegerType } from '../../types/ctype';
import { advanced } from '../memory';
import { isNull, type Address } from '../value';
import { isAmong, lookUp, lowerCase, SPACES } from './characters';
import { setErrno } from './errno';
import { ZERO, type Expansion, type Register } from './expansion';
import { integerNamed, routine, type IntegerName, type Library, type LibraryFunction } from './signature';

const MAX_BASE = 36;
const code = (character: string): number => character.charCodeAt(0);

const inAnyBase = (name: IntegerName): LibraryFunction =>
  routine(name, ['char *', 'void *', 'int'], (call, text, end, base) =>
    parse(call, integerNamed(name, call), text, end, base),
  );
const inDecimal = (name: IntegerName, through: IntegerName): LibraryFunction =>
  routine(name, ['char *'], (call, text) =>
    parse(call, integerNamed(through, call), text, { pointer: NULL }, constant(10, INT.scalar)),
  );

export const NUMBERS: Library = {
  strtol: inAnyBase('long'),
  strtoul: inAnyBase('unsigned long'),
  strtoll: inAnyBase('long long'),
  strtoull: inAnyBase('unsigned long long'),
  strtoimax: inAnyBase('long long'),
  strtoumax: inAnyBase('unsigned long long'),
  atoi: inDecimal('int', 'long'),
  atol: inDecimal('long', 'long'),
  atoll: inDecimal('long long', 'long long'),
};

function parse(call: Expansion, type: IntegerType, text: Address, end: Address, base: Expression): Expression {
  call.observeArgument(base, 'base');
  const result = call.register(ZERO);
  call.when(
    binary(binary(convert(base, U64), '<=', MAX_BASE), '&', binary(base, '!=', 1)),
    () => {
      const length = readNumber(call, type, text, convert(base, U64), result);
      call.when(unary('!', isNull(end.pointer)), () => call.storePointer(end, advanced(text, length)));
    },
    () => setErrno(call, 'EINVAL'),
  );
  return result.value;
}

/** Gives how many bytes it took, which is 0 if there was no digit. One scan takes every part, so that it unrolls. */
function readNumber(
  call: Expansion,
  type: IntegerType,
  text: Address,
  given: Expression,
  result: Register,
): Expression {
  const [base, length] = [given, ZERO].map((initial) => call.register(initial));
  const [hasStarted, hasDigit, followsZero, isNegative, overflows] = Array.from({ length: 5 }, () =>
    call.register(FALSE),
  );
  const mayHavePrefix = call.kept(binary(binary(given, '==', 0), '|', binary(given, '==', 16)));

  const takeDigit = (byte: Expression, index: Expression): void => {
    call.when(binary(base.value, '==', 0), () => base.set(selected(binary(byte, '==', code('0')), word(8), word(10))));
    const digit = call.kept(valueOfDigit(call, byte));
    call.leaveIf(binary(digit, '>=', base.value));
    // The low and the high half are multiplied apart, so that the carry out of 64 bits shows.
    const low = call.kept(binary(binary(binary(result.value, '&', 0xffffffff), '*', base.value), '+', digit));
    const high = binary(binary(binary(result.value, '>>', 32), '*', base.value), '+', binary(low, '>>', 32));
    overflows.set(binary(overflows.value, '|', binary(high, '>', 0xffffffff)));
    result.set(binary(binary(result.value, '*', base.value), '+', digit));
    followsZero.set(binary(unary('!', hasDigit.value), '&', binary(digit, '==', 0)));
    hasDigit.set(1);
    length.set(binary(index, '+', 1));
    hasStarted.set(1);
  };
  const takePrefixOrDigit = (byte: Expression, index: Expression): void => {
    const isX = binary(binary(byte, '|', 32), '==', code('x'));
    const takePrefix = (): void => {
      followsZero.set(0);
      base.set(16);
    };
    call.when(keptIf(mayHavePrefix, binary(followsZero.value, '&', isX)), takePrefix, () => takeDigit(byte, index));
  };
  call.scan(text, undefined, (index) => {
    const byte = lookUp(call, call.byteAt(text, index));
    call.leaveIf(binary(byte, '==', 0));
    const takeBlankOrSign = (): void => {
      isNegative.set(binary(byte, '==', code('-')));
      hasStarted.set(isAmong(byte, '++--'));
    };
    const isBlankOrSign = binary(unary('!', hasStarted.value), '&', isAmong(byte, `${SPACES}++--`));
    call.when(isBlankOrSign, takeBlankOrSign, () => takePrefixOrDigit(byte, index));
  });

  const { bits, signed } = type.scalar;
  const largest = word(2n ** BigInt(bits - Number(signed)) - 1n);
  const limit = call.kept(signed ? binary(largest, '+', convert(isNegative.value, U64)) : largest);
  call.when(
    binary(overflows.value, '|', binary(result.value, '>', limit)),
    () => {
      setErrno(call, 'ERANGE');
      result.set(limit);
    },
    () => result.set(selected(isNegative.value, unary('-', result.value), result.value)),
  );
  return length.value;
}

/** For a byte that is no digit in any base, it is too large for each. */
function valueOfDigit(call: Expansion, byte: Expression): Expression {
  const letter = call.kept(lowerCase(byte));
  const asDecimal = keptIf(isAmong(byte, '09'), binary(byte, '-', code('0') + MAX_BASE));
  const asLetter = keptIf(isAmong(letter, 'az'), binary(letter, '-', code('a') - 10 + MAX_BASE));
  return convert(binary(binary(asDecimal, '+', asLetter), '+', MAX_BASE), U64);
}

function word(value: bigint | number): Expression {
  return constant(value, U64);
}
