import {
  isComparison,
  type BinaryOperator,
  type Expression,
  type Site,
  type UnaryOperator,
  type Variable,
} from '../../../ir/expression';
import { applyBinary, applyUnary, convertValue, isDivision } from '../../../ir/operators';
import { BOOL, isBool, wrap, type ScalarType } from '../../../ir/types';

// Expressions of the typed program, with constants folded. No operand is ever dropped, since it may hold a branch.

const ZERO_IS_NEUTRAL = new Set<BinaryOperator>(['+', '-', '|', '^', '<<', '>>']);

export const TRUE = constant(1, BOOL);
export const FALSE = constant(0, BOOL);

export function constant(value: bigint | number, type: ScalarType): Expression {
  return { kind: 'constant', value: wrap(BigInt(value), type), type, site: 0 };
}

export function known(expression: Expression): bigint | undefined {
  return expression.kind === 'constant' ? expression.value : undefined;
}

export function read(variable: Variable, site: Site, index?: Expression): Expression {
  const { type } = variable;
  return index ? { kind: 'element', variable, index, type, site } : { kind: 'read', variable, type, site };
}

export function convert(operand: Expression, type: ScalarType): Expression {
  if (operand.type.name === type.name) return operand;
  if (operand.kind === 'constant') return constant(convertValue(operand.value, type), type);
  if (operand.kind === 'convert' && !isBool(operand.type)) {
    const inner = operand.operand.type;
    const keepsValue = inner.bits < operand.type.bits && (operand.type.signed || !inner.signed);
    if (keepsValue || (!isBool(type) && type.bits <= operand.type.bits)) return convert(operand.operand, type);
  }
  return { kind: 'convert', operand, type, site: operand.site };
}

export function unary(operator: UnaryOperator, operand: Expression): Expression {
  const { type, site } = operand;
  if (operand.kind === 'constant') return constant(applyUnary(operator, operand.value, type), type);
  return { kind: 'unary', operator, operand, type, site };
}

/** A number on the right takes the type of the left. */
export function binary(
  left: Expression,
  operator: BinaryOperator,
  operand: Expression | bigint | number,
  site?: Site,
): Expression {
  const right = typeof operand === 'object' ? operand : constant(operand, left.type);
  const type = isComparison(operator) ? BOOL : left.type;
  const [first, second] = [known(left), known(right)];
  if (first !== undefined && second !== undefined && !(isDivision(operator) && second === 0n))
    return constant(applyBinary(operator, first, second, left.type, right.type), type);
  if (second === 0n && ZERO_IS_NEUTRAL.has(operator)) return left;
  if (second === 1n && (operator === '*' || (operator === '&' && isBool(type)))) return left;
  if (first === 0n && (operator === '+' || operator === '|')) return right;
  if (first === 1n && operator === '&' && isBool(type)) return right;
  return { kind: 'binary', operator, left, right, type, site: site ?? (left.site || right.site) };
}

export function holdsBranch(expression: Expression): boolean {
  if (expression.kind === 'unary' || expression.kind === 'convert') return holdsBranch(expression.operand);
  if (expression.kind === 'binary') return holdsBranch(expression.left) || holdsBranch(expression.right);
  return expression.kind === 'logical';
}
