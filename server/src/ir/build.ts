import {
  isComparison,
  operandsOf,
  type BinaryOperator,
  type Expression,
  type Site,
  type UnaryOperator,
  type Variable,
} from './expression';
import { applyBinary, applyUnary, convertValue, isDivision } from './operators';
import { NULL_OBJECT } from './memory';
import { BOOL, isBool, OFFSET, POINTER, wrap, type ScalarType } from './types';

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

/** Marks `result`, unless folding has left only one of its `operands` or a constant. */
export function presumedToFit(result: Expression, ...operands: Expression[]): Expression {
  const isOperation = result.kind === 'unary' || result.kind === 'binary' || result.kind === 'convert';
  return isOperation && !operands.includes(result) ? { ...result, isPresumedToFit: true } : result;
}

export const NULL = constant(0, POINTER);

export function addressOf(object: number): Expression {
  return { kind: 'address', object, type: POINTER, site: 0 };
}

/** Constant steps are gathered in the outermost one. */
export function advance(pointer: Expression, by: Expression | number): Expression {
  const bytes = typeof by === 'number' ? constant(by, OFFSET) : convert(by, OFFSET);
  if (known(bytes) === 0n) return pointer;
  if (pointer.kind === 'advance' && known(pointer.bytes) !== undefined) {
    if (known(bytes) !== undefined) return advance(pointer.pointer, binary(pointer.bytes, '+', bytes));
    return advance(advance(pointer.pointer, bytes), pointer.bytes);
  }
  return { kind: 'advance', pointer, bytes, type: POINTER, site: pointer.site || bytes.site };
}

/** What is left of a pointer without its steps. */
export function rootOf(pointer: Expression): Expression {
  while (pointer.kind === 'advance') pointer = pointer.pointer;
  return pointer;
}

/** The number of the pointer's object, if the expression itself tells. */
export function knownObject(pointer: Expression): number | undefined {
  const root = rootOf(pointer);
  return root.kind === 'address' ? root.object : root.kind === 'constant' ? NULL_OBJECT : undefined;
}

export function offsetOf(pointer: Expression): Expression {
  if (pointer.kind === 'advance') return binary(offsetOf(pointer.pointer), '+', pointer.bytes);
  if (knownObject(pointer) !== undefined) return constant(0, OFFSET);
  return { kind: 'offset', pointer, type: OFFSET, site: pointer.site };
}

/** This and `sameObject` drop the steps of their pointers, which must hold no branch. */
export function extentOf(pointer: Expression): Expression {
  return { kind: 'extent', pointer: rootOf(pointer), type: OFFSET, site: pointer.site };
}

export function sameObject(left: Expression, right: Expression): Expression {
  const [first, second] = [knownObject(left), knownObject(right)];
  if (first !== undefined && second !== undefined) return first === second ? TRUE : FALSE;
  return { kind: 'sameObject', left: rootOf(left), right: rootOf(right), type: BOOL, site: left.site || right.site };
}

/** Joins in pairs, so that many parts do not nest deeply. */
export function balanced(parts: readonly Expression[], operator: BinaryOperator, empty: Expression): Expression {
  if (parts.length <= 1) return parts[0] ?? empty;
  const half = parts.length >> 1;
  return binary(
    balanced(parts.slice(0, half), operator, empty),
    operator,
    balanced(parts.slice(half), operator, empty),
  );
}

/** The value or 0, with no branch. */
export function keptIf(condition: Expression, value: Expression): Expression {
  if (known(condition) !== undefined) return known(condition) ? value : constant(0, value.type);
  return binary(unary('-', convert(condition, value.type)), '&', value);
}

/** One of two values, with no branch. */
export function selected(condition: Expression, whenTrue: Expression, whenFalse: Expression): Expression {
  return binary(whenFalse, '^', keptIf(condition, binary(whenTrue, '^', whenFalse)));
}

export function holdsBranch(expression: Expression): boolean {
  return expression.kind === 'logical' || operandsOf(expression).some(holdsBranch);
}
