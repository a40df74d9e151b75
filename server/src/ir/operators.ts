import type { BinaryOperator, UnaryOperator } from './expression';
import { isBool, wrap, type ScalarType } from './types';

export function applyUnary(operator: UnaryOperator, operand: bigint, type: ScalarType): bigint {
  return wrap(operator === '-' ? -operand : ~operand, type);
}

export function convertValue(value: bigint, to: ScalarType): bigint {
  return isBool(to) ? truth(value !== 0n) : wrap(value, to);
}

export function isDivision(operator: BinaryOperator): boolean {
  return operator === '/' || operator === '%';
}

export function isShift(operator: BinaryOperator): boolean {
  return operator === '<<' || operator === '>>';
}

/** The caller rules out a zero divisor. */
export function applyBinary(
  operator: BinaryOperator,
  left: bigint,
  right: bigint,
  leftType: ScalarType,
  rightType: ScalarType,
): bigint {
  switch (operator) {
    case '+':
      return wrap(left + right, leftType);
    case '-':
      return wrap(left - right, leftType);
    case '*':
      return wrap(left * right, leftType);
    case '/':
      return wrap(left / right, leftType);
    case '%':
      return left % right;
    case '<<':
      return wrap(left << shiftCount(right, rightType, leftType), leftType);
    case '>>':
      return left >> shiftCount(right, rightType, leftType);
    case '&':
      return left & right;
    case '|':
      return left | right;
    case '^':
      return left ^ right;
    case '==':
      return truth(left === right);
    case '!=':
      return truth(left !== right);
    case '<':
      return truth(left < right);
    case '<=':
      return truth(left <= right);
    case '>':
      return truth(left > right);
    case '>=':
      return truth(left >= right);
  }
}

function shiftCount(count: bigint, countType: ScalarType, shifted: ScalarType): bigint {
  const unsigned = BigInt.asUintN(countType.bits, count);
  return unsigned < shifted.bits ? unsigned : BigInt(shifted.bits);
}

function truth(condition: boolean): bigint {
  return condition ? 1n : 0n;
}
