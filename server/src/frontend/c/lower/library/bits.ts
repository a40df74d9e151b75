// The functions on the bits of one integer. None has a branch, as the instructions that they stand for have none.
import { balanced, binary, constant, convert, keptIf, unary } from '../../../../ir/build';
import type { Expression } from '../../../../ir/expression';
import { unsignedType } from '../../../../ir/types';
import { observedOperands } from '../observed-operands';
import { noteBranchProne } from '../branch-prone';
import type { Expansion } from './expansion';
import { routine, type IntegerName, type Library, type LibraryFunction } from './signature';

type Operation = (call: Expansion, value: Expression) => Expression;

const PURE = { isPure: true };
const SUFFIXES = { '': 'int', l: 'long', ll: 'long long' } as const;
const BY_WIDTH = { 8: 'unsigned char', 16: 'unsigned short', 32: 'unsigned int', 64: 'uint64_t' } as const;

const swap = (type: IntegerName): LibraryFunction => routine(type, [type], (call, x) => reversed(call, x, 8), PURE);

export const BITS: Library = {
  ...counters('__builtin_popcount', ones),
  ...counters('__builtin_parity', (call, x) => binary(ones(call, x), '&', 1)),
  ...counters('__builtin_clz', (call, x) => leadingZeros(call, nonzero(call, x))),
  ...counters('__builtin_ctz', (call, x) => trailingZeros(call, nonzero(call, x))),
  ...counters('__builtin_clrsb', (call, x) => {
    const sign = unary('-', binary(x, '>>', x.type.bits - 1));
    return binary(leadingZeros(call, call.kept(binary(x, '^', sign))), '-', 1);
  }),
  ...counters('ffs', (call, x) => keptIf(binary(x, '!=', 0), binary(trailingZeros(call, x), '+', 1))),
  ...Object.fromEntries(
    Object.entries(BY_WIDTH).flatMap(([bits, type]): [string, LibraryFunction][] => [
      [`__builtin_bswap${bits}`, swap(type)],
      [`__builtin_bitreverse${bits}`, routine(type, [type], (call, x) => reversed(call, x, 1), PURE)],
      [`__builtin_rotateleft${bits}`, routine(type, [type, type], (call, x, by) => rotated(call, x, by), PURE)],
      [
        `__builtin_rotateright${bits}`,
        routine(type, [type, type], (call, x, by) => rotated(call, x, unary('-', by)), PURE),
      ],
    ]),
  ),
  htons: swap('unsigned short'),
  ntohs: swap('unsigned short'),
  htonl: swap('unsigned int'),
  ntohl: swap('unsigned int'),
};

/** One for each suffix. The operation is given an unsigned value. */
function counters(stem: string, count: Operation): Library {
  // With no instruction for it, a compiler calls a routine that has a branch or a table.
  const noted: Operation = (call, x) => {
    noteBranchProne(call.context, call.name, [x]);
    return count(call, x);
  };
  return Object.fromEntries(
    Object.entries(SUFFIXES).map(([suffix, type]) => [
      stem + suffix,
      routine('int', [`unsigned ${type}`], noted, PURE),
    ]),
  );
}

function nonzero(call: Expansion, value: Expression): Expression {
  call.requireDefined(binary(value, '!=', 0), `'${call.name}' is given 0, for which it has no result`);
  return value;
}

/** The low half of each group of twice so many bits. */
function maskOf(width: number, { type }: Expression): Expression {
  return constant((2n ** BigInt(type.bits) - 1n) / (2n ** BigInt(width) + 1n), type);
}

/** Adds neighbouring groups of bits, in ever wider groups. */
function ones(call: Expansion, value: Expression): Expression {
  let sums = call.kept(value);
  for (let width = 1; width < value.type.bits; width *= 2) {
    const mask = maskOf(width, value);
    sums = call.kept(binary(binary(sums, '&', mask), '+', binary(binary(sums, '>>', width), '&', mask)));
  }
  return sums;
}

function leadingZeros(call: Expansion, value: Expression): Expression {
  let smeared = value;
  for (let by = 1; by < value.type.bits; by *= 2) smeared = call.kept(binary(smeared, '|', binary(smeared, '>>', by)));
  return ones(call, unary('~', smeared));
}

function trailingZeros(call: Expansion, value: Expression): Expression {
  return ones(call, binary(unary('~', value), '&', binary(value, '-', 1)));
}

/** With its groups of `width` bits in the opposite order. */
function reversed(call: Expansion, value: Expression, width: number): Expression {
  const { type } = value;
  const groups = Array.from({ length: type.bits / width }, (_, group) =>
    binary(binary(binary(value, '>>', group * width), '&', 2 ** width - 1), '<<', type.bits - (group + 1) * width),
  );
  return call.kept(balanced(groups, '|', value));
}

function rotated({ context, at }: Expansion, value: Expression, count: Expression): Expression {
  const within = (by: Expression): Expression => convert(binary(by, '&', value.type.bits - 1), unsignedType(32));
  observedOperands(context, 'shifts', [within(count)], at);
  return binary(binary(value, '<<', within(count)), '|', binary(value, '>>', within(unary('-', count))));
}
