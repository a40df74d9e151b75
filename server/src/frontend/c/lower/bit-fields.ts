// The arithmetic of bit-fields. Each is read and written byte by byte, so that it touches no byte that it has no bit of.
import { balanced, binary, constant, convert, keptIf } from '../../../ir/build';
import type { Expression } from '../../../ir/expression';
import { isBool, U8, unsignedType } from '../../../ir/types';
import { promoted, type IntegerType } from '../types/ctype';

/** The value's low bits, extended as the type's sign says. */
export function truncated(value: Expression, { scalar, bitWidth = scalar.bits }: IntegerType): Expression {
  const own = convert(value, scalar);
  if (bitWidth === scalar.bits) return own;
  const rest = scalar.bits - bitWidth;
  return scalar.signed ? binary(binary(own, '<<', rest), '>>', rest) : binary(own, '&', (1n << BigInt(bitWidth)) - 1n);
}

export function extracted(bytes: readonly Expression[], firstBit: number, type: IntegerType): Expression {
  if (isBool(type.scalar)) return binary(binary(bytes[0], '&', 1 << firstBit), '!=', 0);
  const word = unsignedType(type.scalar.bits);
  const shares = bytes.map((byte, position) =>
    position === 0
      ? convert(binary(byte, '>>', firstBit), word)
      : binary(convert(byte, word), '<<', 8 * position - firstBit),
  );
  return truncated(balanced(shares, '|', shares[0]), type);
}

/** What a value puts in the byte at a position, before that is masked. */
export function shareOf(value: Expression, firstBit: number, position: number): Expression {
  if (isBool(value.type)) return keptIf(value, constant(1 << firstBit, U8));
  if (position === 0) return binary(convert(value, U8), '<<', firstBit);
  return convert(binary(value, '>>', 8 * position - firstBit), U8);
}

/** The bits of `mask` from one byte, and the others from another. */
export function merged(inside: Expression, outside: Expression, mask: number): Expression {
  return binary(binary(outside, '&', 255 & ~mask), '|', binary(inside, '&', mask));
}

/**
 * gcc works with a bit-field of over 32 bits in its own width, and clang in that of its declared type. This gives the
 * type in which gcc works with these operands, if that is such a one.
 */
export function narrowTypeAmong(...types: IntegerType[]): IntegerType | undefined {
  if (types.every(({ bitWidth }) => bitWidth === undefined)) return undefined;
  const rank = ({ bitWidth, scalar }: IntegerType): number => 2 * (bitWidth ?? scalar.bits) - Number(scalar.signed);
  const [widest] = types.map(promoted).sort((first, second) => rank(second) - rank(first));
  return (widest.bitWidth ?? Infinity) < widest.scalar.bits ? widest : undefined;
}

/** Whether a value, as clang has it, is one that the narrow type has too. */
export function fitsNarrowly(value: Expression, narrow: IntegerType): Expression {
  const { bitWidth = 0, scalar } = narrow;
  const word = convert(value, unsignedType(value.type.bits));
  const bias = scalar.signed && value.type.signed ? 1n << BigInt(bitWidth - 1) : 0n;
  const bits = scalar.signed && bias === 0n ? bitWidth - 1 : bitWidth;
  return binary(binary(word, '+', bias), '<', 1n << BigInt(bits));
}
