import { isComparison, type BinaryOperator } from '../../../ir/expression';
import { isDivision, isShift } from '../../../ir/operators';
import type { Span } from '../../../support/source';
import { OFFSET } from '../memory/object';
import { refuse } from '../refusal';
import { commonType, INT, LONG, promoted, SIZE, sizeOfType, unsignedOfSize } from '../types/ctype';
import { binary, convert, holdsBranch, known, unary } from './build';
import type { Context } from './context';
import {
  advanced,
  asInteger,
  asPointer,
  converted,
  integer,
  type IntegerValue,
  type PointerValue,
  type Value,
} from './value';

/** An index up to this, times the size of any object, does not wrap. */
const MAX_INDEX = 2n ** 40n;

/** Every binary operator but `&&`, `||` and the comma. */
export function operate(context: Context, left: Value, operator: BinaryOperator, right: Value, at: Span): Value {
  if (left.kind !== 'pointer' && right.kind !== 'pointer')
    return arithmetic(context, asInteger(left, at), operator, asInteger(right, at), at);
  if (operator === '+' && left.kind !== 'pointer') return operate(context, right, operator, left, at);
  if (left.kind === 'pointer' && right.kind === 'integer' && (operator === '+' || operator === '-'))
    return step(context, left, operator, right, at);
  const { type } = left.kind === 'pointer' ? left : right;
  const [first, second] = [left, right].map((value) => asPointer(converted(value, type, at), at));
  return relate(context, first, operator, second, at);
}

function arithmetic(
  { code }: Context,
  left: IntegerValue,
  operator: BinaryOperator,
  right: IntegerValue,
  at: Span,
): Value {
  const site = code.site(at);
  if (isShift(operator)) {
    const type = promoted(left.type);
    const countType = promoted(right.type);
    const count = code.simple(convert(convert(right.value, countType.scalar), unsignedOfSize(countType.size).scalar));
    const { bits } = type.scalar;
    code.require(binary(count, '<', bits), 'fault', `the count of this shift is not from 0 to ${bits - 1}`, at);
    return integer(binary(convert(left.value, type.scalar), operator, count, site), type);
  }
  const type = commonType(left.type, right.type);
  const operands = [left, right].map(({ value }) => convert(value, type.scalar));
  if (!isDivision(operator))
    return integer(binary(operands[0], operator, operands[1], site), isComparison(operator) ? INT : type);
  // Processors trap on the least number over -1, even with -fwrapv.
  const least = -(2n ** BigInt(type.scalar.bits - 1));
  const mayTrap =
    type.scalar.signed &&
    left.type.size === type.size &&
    right.type.scalar.signed &&
    (known(operands[0]) ?? least) === least &&
    (known(operands[1]) ?? -1n) === -1n;
  const [dividend, divisor] = mayTrap ? operands.map(code.simple) : operands;
  if (mayTrap) {
    const fits = binary(binary(dividend, '!=', least), '|', binary(divisor, '!=', -1));
    code.require(fits, 'fault', 'the quotient does not fit in its type', at);
  }
  if (code.purpose !== 'run') code.require(binary(divisor, '!=', 0), 'fault', 'division by zero', at);
  return integer(code.frozen(binary(dividend, operator, divisor, site)), type);
}

function step({ code }: Context, pointer: PointerValue, operator: '+' | '-', index: IntegerValue, at: Span): Value {
  const size = sizeOfType(pointer.type.to, at);
  let count = convert(index.value, OFFSET);
  // A test for null drops the offset.
  if (holdsBranch(count)) count = code.simple(count);
  // What is known of an offset's remainder would not survive a product that wraps.
  if (index.type.size === SIZE.size && (size & (size - 1)) !== 0) {
    count = code.simple(count);
    const isSane = binary(convert(binary(count, '+', MAX_INDEX), SIZE.scalar), '<', 2n * MAX_INDEX);
    code.require(isSane, 'fault', 'this index is far outside its array', at);
  }
  return { ...pointer, address: advanced(pointer.address, operator === '-' ? unary('-', count) : count, size) };
}

function relate({ code }: Context, left: PointerValue, operator: BinaryOperator, right: PointerValue, at: Span): Value {
  const [first, second] = [left.address, right.address];
  const isSameObject = binary(first.object, '==', second.object, code.site(at));
  if (operator === '==' || operator === '!=') {
    const isNullTest = known(first.object) === 0n || known(second.object) === 0n;
    const isEqual = isNullTest ? isSameObject : binary(isSameObject, '&', binary(first.offset, '==', second.offset));
    return integer(operator === '==' ? isEqual : unary('!', isEqual), INT);
  }
  if (operator !== '-' && !isComparison(operator)) refuse(at, `'${operator}' does not take pointers`);
  if (new Set([...first.targets.keys(), ...second.targets.keys()]).size > 1)
    code.require(isSameObject, 'unsupported', 'the order of two different objects in memory is not known', at);
  const result = binary(first.offset, operator, second.offset, code.site(at));
  if (operator !== '-') return integer(result, INT);
  const size = sizeOfType(left.type.to, at) || refuse(at, 'these pointers point to something empty');
  // The division is exact, so it is a shift and a product, and shows nothing to an observer.
  const twos = size & -size;
  return integer(binary(binary(result, '>>', Math.log2(twos)), '*', inverseOf(BigInt(size / twos))), LONG);
}

/** Of an odd number, modulo 2 to the 64. Each of Newton's steps doubles the bits that are right. */
function inverseOf(odd: bigint): bigint {
  let inverse = odd;
  for (let bits = 3; bits < 64; bits *= 2) inverse = BigInt.asUintN(64, inverse * (2n - odd * inverse));
  return inverse;
}
