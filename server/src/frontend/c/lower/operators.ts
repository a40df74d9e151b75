// Lowers C's binary operators, with the checks for what C leaves undefined.
import { undefinedBehaviour } from '../../../ir/access';
import {
  binary,
  constant,
  convert,
  extentOf,
  holdsBranch,
  known,
  NULL,
  offsetOf,
  presumedToFit,
  read,
  sameObject,
  TRUE,
  unary,
} from '../../../ir/build';
import { isComparison, operandsOf, type BinaryOperator, type Expression } from '../../../ir/expression';
import { isDivision, isShift } from '../../../ir/operators';
import { fits, OFFSET, U64 } from '../../../ir/types';
import type { Span } from '../../../support/source';
import { refuse } from '../refusal';
import {
  commonType,
  differenceType,
  hasVariableSize,
  INT,
  promoted,
  sizeOfType,
  unsignedOfSize,
  type IntegerType,
} from '../types/ctype';
import { addressIn } from './addresses';
import { fitsNarrowly, narrowTypeAmong } from './bit-fields';
import { noteBranchProne } from './branch-prone';
import type { Context } from './context';
import { advanced } from './memory';
import { observedOperands } from './observed-operands';
import { asWritten } from './pointer-tests';
import {
  asInteger,
  asPointer,
  converted,
  integer,
  isNull,
  type IntegerValue,
  type PointerValue,
  type Value,
} from './value';
import { bytesIn } from './variable-length';
import { agreed, inEachReading } from './rivals';

const SLACK_BITS = 16;

/** Every binary operator but `&&`, `||` and the comma. */
export function operate(context: Context, left: Value, operator: BinaryOperator, right: Value, at: Span): Value {
  if (left.kind !== 'pointer' && right.kind !== 'pointer')
    return inEachReading(
      context,
      [asInteger(left, at), asInteger(right, at)],
      ([first, second]) => onIntegers(context, first, operator, second, at),
      at,
      (operands) => keyOf(operator, operands),
    );
  for (const operand of [left, right]) agreed(operand, at);
  if (operator === '+' && left.kind !== 'pointer') return operate(context, right, operator, left, at);
  if (left.kind === 'pointer' && right.kind === 'integer' && (operator === '+' || operator === '-'))
    return step(context, left, operator, right, at);
  const { type } = left.kind === 'pointer' ? left : right;
  const [first, second] = [left, right].map((value) => asPointer(converted(value, type, at), at));
  return relate(context, first, operator, second, at);
}

/** Two readings of the operands that have the same key give the same number. */
function keyOf(operator: BinaryOperator, operands: readonly IntegerValue[]): string {
  const [left, right] = operands;
  const { scalar } = isShift(operator) ? promoted(left.type) : commonType(left.type, right.type);
  const constants = operands.map(({ value }) => known(value));
  const isSmall = (value?: bigint): boolean => value !== undefined && value >= 0n && fits(value, INT.scalar);
  if (['&', '==', '!='].includes(operator) && constants.some(isSmall) && constants.includes(undefined))
    return constants.join();
  return [scalar.name, ...operands.map(({ value }) => known(convert(value, scalar)))].join();
}

function onIntegers(
  context: Context,
  left: IntegerValue,
  operator: BinaryOperator,
  right: IntegerValue,
  at: Span,
): IntegerValue {
  const narrow = isShift(operator) ? narrowTypeAmong(left.type) : narrowTypeAmong(left.type, right.type);
  if (!narrow) return arithmetic(context, left, operator, right, at);
  // A mask drops the bits on which compilers differ.
  const [first, second] = [left, right].map((operand) =>
    isShift(operator) || operator === '&'
      ? operand
      : inBothWidths(context, integer(operand.value, commonType(left.type, right.type)), narrow, at),
  );
  const result = arithmetic(context, first, operator, second, at);
  return isComparison(operator) ? result : inBothWidths(context, result, narrow, at);
}

/** Refuses the runs in which gcc, which has only the `narrow` type for the value, would get another than clang. */
export function inBothWidths(
  { code }: Context,
  given: IntegerValue,
  narrow: IntegerType | undefined,
  at: Span,
): IntegerValue {
  if (!narrow) return given;
  const value = code.simple(given.value);
  const reason = `gcc works this out in the ${narrow.bitWidth} bits of the bit-field, and clang does not: cast it first`;
  code.requireSupport(fitsNarrowly(value, narrow), reason, at);
  const lostSign = Number(narrow.scalar.signed && !given.type.scalar.signed);
  return integer(value, { ...given.type, bitWidth: (narrow.bitWidth ?? 0) - lostSign });
}

function arithmetic(
  context: Context,
  left: IntegerValue,
  operator: BinaryOperator,
  right: IntegerValue,
  at: Span,
): IntegerValue {
  const { code, world } = context;
  const site = code.site(at);
  if (isShift(operator)) {
    const type = promoted(left.type);
    const countType = promoted(right.type);
    const count = code.simple(convert(convert(right.value, countType.scalar), unsignedOfSize(countType.size).scalar));
    observedOperands(context, 'shifts', [count], at);
    const { bits } = type.scalar;
    if (type.size > world.model.pointerSize) noteBranchProne(context, `a ${bits}-bit shift`, [count]);
    const problem = undefinedBehaviour(world.policy, `the count of this shift is not from 0 to ${bits - 1}`);
    code.require(binary(count, '<', bits), problem, at);
    return integer(binary(convert(left.value, type.scalar), operator, count, site), type);
  }
  const type = commonType(left.type, right.type);
  const given = [left, right].map(({ value }) => convert(value, type.scalar));
  const operands = operator === '*' ? observedOperands(context, 'multiplication', given, at) : given;
  if (type.size > world.model.pointerSize && ['<', '<=', '>', '>='].includes(operator))
    noteBranchProne(context, `a ${type.scalar.bits}-bit comparison`, operands);
  const isSum = operator === '+' || operator === '-';
  if (type.scalar.signed && (isSum || operator === '*') && [left, right].some(isFullWidthSigned))
    code.mayOverflow = true;
  if (!isDivision(operator)) {
    const result = binary(operands[0], operator, operands[1], site);
    const mayOverflow =
      type.scalar.signed && (operator === '*' || (isSum && [left, right].some((each) => each.type.size >= INT.size)));
    return integer(
      mayOverflow ? signedResult(context, result, ...operands) : result,
      isComparison(operator) ? INT : type,
    );
  }

  // Processors trap on the least number over -1, even with -fwrapv.
  const least = -(2n ** BigInt(type.scalar.bits - 1));
  const mayTrap =
    type.scalar.signed &&
    left.type.size >= type.size &&
    right.type.scalar.signed &&
    (known(operands[0]) ?? least) === least &&
    (known(operands[1]) ?? -1n) === -1n;
  const [dividend, divisor] = mayTrap ? operands.map((operand) => code.simple(operand)) : operands;
  if (mayTrap) {
    const isInRange = binary(binary(dividend, '!=', least), '|', binary(divisor, '!=', -1));
    code.require(isInRange, { reason: 'fault', message: 'the quotient does not fit in its type' }, at);
  }
  if (code.purpose !== 'run')
    code.require(binary(divisor, '!=', 0), { reason: 'fault', message: 'division by zero' }, at);
  return integer(code.frozen(binary(dividend, operator, divisor, site)), type);
}

/** Marks the result of an operation whose overflow is undefined, unless the build makes it wrap. */
export function signedResult(context: Context, result: Expression, ...operands: Expression[]): Expression {
  return context.code.purpose === 'run' && !wrapsOnOverflow(context) ? presumedToFit(result, ...operands) : result;
}

export function wrapsOnOverflow({ world, owner }: Context): boolean {
  return world.policy.trustsWrapping === true || owner?.file.preprocessed.wrapsOnOverflow === true;
}

/** Whether it is no constant, and may be near the limit of the type that it is promoted to. */
export function isFullWidthSigned({ type, value }: IntegerValue): boolean {
  return type.scalar.signed && type.size >= INT.size && known(value) === undefined;
}

/** A compiler presumes that no address wraps, and so that `p + n < p` is false for an unsigned `n`. */
function step(context: Context, pointer: PointerValue, operator: '+' | '-', index: IntegerValue, at: Span): Value {
  const { code } = context;
  const word = differenceType(context.world.model).scalar;
  const isWide = index.type.scalar.bits >= word.bits;
  const presumed = (result: Expression, operand: Expression): Expression =>
    isWide && operandsOf(result)[0] === operand ? signedResult(context, { ...result, site: code.site(at) }) : result;
  let count = presumed(convert(index.value, word), index.value);
  // A test for null may drop the offset.
  if (holdsBranch(count)) count = code.simple(count);
  if (operator === '-') count = unary('-', count);
  if ((known(count) ?? 0n) < 0n) presumeNotNull(context, pointer.address.pointer, at);
  const stride = convert(bytesIn(pointer.type.to, at), word);
  const size = known(stride);
  // A power of two takes only a shift by a constant.
  if (size === undefined || (size & (size - 1n)) !== 0n)
    [count] = observedOperands(context, 'multiplication', [count], at);
  const bytes = presumed(binary(count, '*', stride), count);
  return { kind: 'pointer', type: pointer.type, address: advanced(pointer.address, bytes) };
}

function relate(context: Context, left: PointerValue, operator: BinaryOperator, right: PointerValue, at: Span): Value {
  const { code, world } = context;
  const [first, second] = [left, right].map(({ address }) => address.pointer);
  code.order.compared.push([first, second]);
  const isSameObject = sameObject(first, second);
  const result = differenceType(world.model);
  // They wrap as addresses do.
  const [here, there] = [first, second].map((pointer) => convert(offsetOf(pointer), result.scalar));
  if (operator === '==' || operator === '!=') {
    let isEqual = isNull(known(isNull(first)) === 1n ? second : first);
    if ([first, second].every((pointer) => known(isNull(pointer)) !== 1n)) {
      const eitherIsNull = binary(isNull(first), '|', isNull(second));
      const isDecided = binary(
        binary(isSameObject, '|', eitherIsNull),
        '|',
        binary(isInside(first), '&', isInside(second)),
      );
      const reason = 'whether a pointer that is outside its object equals one to another object is not known';
      if (known(isSameObject) !== 1n) code.requireSupport(isDecided, reason, at);
      isEqual = binary(isSameObject, '&', binary(here, '==', there, code.site(at)));
    }
    asWritten(isEqual);
    return integer(operator === '==' ? isEqual : unary('!', isEqual), INT);
  }
  if (operator !== '-' && !isComparison(operator)) refuse(at, `'${operator}' does not take pointers`);
  const ahead = binary(here, '+', convert(gapBetween(context, first, second, at), result.scalar));
  if (operator !== '-') for (const pointer of [first, second]) presumeNoWrap(context, pointer, at);
  const difference = binary(ahead, '-', there, code.site(at));
  if (operator !== '-') return integer(binary(ahead, operator, there, code.site(at)), INT);
  if (hasVariableSize(left.type.to))
    return integer(
      code.frozen(binary(difference, '/', convert(bytesIn(left.type.to, at), result.scalar), code.site(at))),
      result,
    );
  const size = sizeOfType(left.type.to, at) || refuse(at, 'these pointers point to something empty');
  // The division is exact, so it is a shift and a product.
  const twos = size & -size;
  const [bytes] = size === twos ? [difference] : observedOperands(context, 'multiplication', [difference], at);
  return integer(binary(binary(bytes, '>>', Math.log2(twos)), '*', inverseOf(BigInt(size / twos))), result);
}

/** A compiler may take a pointer that has been stepped for one that is not null, even once it is stepped back. */
function presumeNotNull({ code }: Context, pointer: Expression, at: Span): void {
  const condition = unary('!', sameObject(pointer, NULL));
  const message = 'this steps back a pointer that was made from a null one';
  if (known(condition) === undefined && code.purpose === 'run')
    code.emit({ kind: 'presume', condition, message, site: code.site(at) });
}

/** How far the start of one pointer's object is past the other's. */
function gapBetween(context: Context, first: Expression, second: Expression, at: Span): Expression {
  const { code } = context;
  const isApart = unary('!', sameObject(first, second));
  if (known(isApart) === 0n) return constant(0, OFFSET);
  const gap = code.temporary(OFFSET);
  const startOf = (pointer: Expression): Expression =>
    binary(convert(addressIn(context, pointer, at), OFFSET), '-', offsetOf(pointer));
  code.branch(
    isApart,
    at,
    () => code.assign(gap, binary(startOf(first), '-', startOf(second)), at),
    () => code.assign(gap, constant(0, OFFSET), at),
  );
  return read(gap, code.site(at));
}

/** Offsets are in the order of their addresses only while those do not wrap. No object is near either end of memory. */
function presumeNoWrap({ code, world }: Context, pointer: Expression, at: Span): void {
  const pages = (bytes: Expression): Expression => binary(bytes, '>>', SLACK_BITS);
  const offset = offsetOf(pointer);
  const isAboveZero = binary(binary(pages(offset), '+', 1), '>=', 0);
  const isBelowTop =
    world.model.pointerSize === 8 ? TRUE : binary(pages(offset), '<=', binary(pages(extentOf(pointer)), '+', 1));
  const condition = binary(isAboveZero, '&', isBelowTop);
  const message = 'a pointer in this comparison is so far outside its object that its address may wrap';
  if (known(condition) !== 1n && code.purpose === 'run')
    code.emit({ kind: 'presume', condition, message, site: code.site(at) });
}

function isInside(pointer: Expression): Expression {
  return binary(convert(offsetOf(pointer), U64), '<', convert(extentOf(pointer), U64));
}

/** Of an odd number, modulo 2 to the 64. Each of Newton's steps doubles the bits that are right. */
function inverseOf(odd: bigint): bigint {
  let inverse = odd;
  for (let bits = 3; bits < 64; bits *= 2) inverse = BigInt.asUintN(64, inverse * (2n - odd * inverse));
  return inverse;
}
