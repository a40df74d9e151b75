import type { Expression } from '../../ir/expression';
import { applyBinary, applyUnary, convertValue, isDivision } from '../../ir/operators';
import { UNKNOWN } from './scalar-types';

/** Why an expression has no constant value: it reads a variable or calls, divides by zero, or has an error. */
export type NoValue = 'varies' | 'faults' | 'invalid';

export function constantValue(expression: Expression): bigint | NoValue {
  if (expression.type === UNKNOWN) return 'invalid';
  switch (expression.kind) {
    case 'constant':
      return expression.value;
    case 'unary':
    case 'convert': {
      const operand = constantValue(expression.operand);
      if (typeof operand !== 'bigint') return operand;
      if (expression.kind === 'convert') return convertValue(operand, expression.type);
      return applyUnary(expression.operator, operand, expression.type);
    }
    case 'binary': {
      const left = constantValue(expression.left);
      if (typeof left !== 'bigint') return left;
      const right = constantValue(expression.right);
      if (typeof right !== 'bigint') return right;
      if (isDivision(expression.operator) && right === 0n) return 'faults';
      return applyBinary(expression.operator, left, right, expression.left.type, expression.right.type);
    }
    case 'logical': {
      const left = constantValue(expression.left);
      return left === (expression.operator === '&&' ? 1n : 0n) ? constantValue(expression.right) : left;
    }
    case 'conditional': {
      const condition = constantValue(expression.condition);
      if (typeof condition !== 'bigint') return condition;
      return constantValue(condition === 0n ? expression.whenFalse : expression.whenTrue);
    }
    default:
      return 'varies';
  }
}

/** The expression as a `constant`, where it has one value. */
export function fold(expression: Expression): Expression {
  const value = constantValue(expression);
  return typeof value === 'bigint'
    ? { kind: 'constant', value, type: expression.type, site: expression.site }
    : expression;
}
