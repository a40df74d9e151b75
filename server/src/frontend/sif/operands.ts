import type { Expression } from '../../ir/expression';
import type { Span } from '../../support/source';
import { BOOL, isBool, type ScalarType } from '../../ir/types';
import { agree, I64, UNKNOWN } from './scalar-types';
import type { Unit } from './unit';

/** An integer expression made of literals and consts, which waits for its context to give it a type. */
export interface Untyped {
  readonly kind: 'untyped';
  /** Called once, with an integer type or `UNKNOWN`. */
  withType(type: ScalarType): Expression;
}

export type CheckedOperand = Expression | Untyped;

/** Stands in for an expression with an error. No program that holds one is ever given out. */
export const INVALID: Expression = { kind: 'constant', value: 0n, type: UNKNOWN, site: 0 };

export function untyped(withType: (type: ScalarType) => Expression): Untyped {
  return { kind: 'untyped', withType };
}

/** The operand with its own type, or else with `fallback`. */
export function settle(operand: CheckedOperand, fallback: ScalarType = I64): Expression {
  return operand.kind === 'untyped' ? operand.withType(fallback) : operand;
}

/** The operand where a value of `type` is needed. */
export function expectType(unit: Unit, operand: CheckedOperand, type: ScalarType, span: Span | undefined): Expression {
  if (!span) return INVALID;
  if (operand.kind === 'untyped' && isBool(type)) {
    const number = operand.withType(UNKNOWN);
    const newText = number.kind === 'constant' && number.value >> 1n === 0n ? String(number.value === 1n) : undefined;
    const fix = newText ? { title: `Change to '${newText}'`, span, newText } : undefined;
    unit.error('type-mismatch', span, `expected bool, but this is a number: write ${newText ?? 'true or false'}`, fix);
    return INVALID;
  }
  const expression = settle(operand, type);
  if (agree(expression.type, type)) return expression;
  const message = `expected ${type.name}, but this is ${expression.type.name}: convert it with ${type.name}(...)`;
  unit.error('type-mismatch', span, message);
  return INVALID;
}

export function expectInteger(
  unit: Unit,
  operand: CheckedOperand,
  span: Span | undefined,
  what: string,
): CheckedOperand {
  if (operand.kind === 'untyped' || !isBool(operand.type) || !span) return operand;
  unit.error('type-mismatch', span, `${what} must be an integer, but this is bool: convert it with int(...)`);
  return INVALID;
}

export function asCondition(operand: CheckedOperand): Expression {
  const expression = settle(operand);
  return isBool(expression.type)
    ? expression
    : { kind: 'convert', operand: expression, type: BOOL, site: expression.site };
}

export interface OperandPair {
  readonly first: CheckedOperand;
  readonly second: CheckedOperand;
  readonly firstSpan: Span | undefined;
  readonly secondSpan: Span | undefined;
}

/** Gives two operands one type, and builds on them. The result is untyped if both are. */
export function unify(
  unit: Unit,
  { first, second, firstSpan, secondSpan }: OperandPair,
  build: (first: Expression, second: Expression, type: ScalarType) => Expression,
): CheckedOperand {
  const withType = (type: ScalarType): Expression => {
    const left = expectType(unit, first, type, firstSpan);
    const right = expectType(unit, second, type, secondSpan);
    return build(left, right, left.type === UNKNOWN || right.type === UNKNOWN ? UNKNOWN : type);
  };
  if (first.kind !== 'untyped') return withType(first.type);
  return second.kind === 'untyped' ? untyped(withType) : withType(second.type);
}
