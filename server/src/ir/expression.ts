import type { ScalarType } from './types';

/** An index into the `sites` of the enclosing procedure, so that moving text changes no code. */
export type Site = number;

export interface Variable {
  readonly name: string;
  /** Of an array, the type of its elements. */
  readonly type: ScalarType;
  /** Present only for an array. */
  readonly length?: number;
  /** The index in the procedure's `locals`. Absent for a global, which goes by its name. */
  readonly slot?: number;
  /** Set for a front end's own bookkeeping, which witnesses leave out. */
  readonly isInternal?: boolean;
  /** A pointer is two variables. This is set on the one that holds the number of its object, and is stored second. */
  readonly pointer?: { readonly name: string; readonly offset: Variable };
}

export type UnaryOperator = '-' | '~' | '!';
export type Comparison = '==' | '!=' | '<' | '<=' | '>' | '>=';
export type BinaryOperator = '+' | '-' | '*' | '/' | '%' | '<<' | '>>' | '&' | '|' | '^' | Comparison;

interface Typed {
  readonly type: ScalarType;
  readonly site: Site;
}

export interface Constant extends Typed {
  readonly kind: 'constant';
  readonly value: bigint;
}

export interface Read<V> extends Typed {
  readonly kind: 'read';
  readonly variable: V;
}

export interface Element<V, E> extends Typed {
  readonly kind: 'element';
  readonly variable: V;
  readonly index: E;
}

/** The operand of `!` is a bool. */
export interface Unary<E> extends Typed {
  readonly kind: 'unary';
  readonly operator: UnaryOperator;
  readonly operand: E;
}

/** Both operands have one type, except for a shift count. */
export interface Binary<E> extends Typed {
  readonly kind: 'binary';
  readonly operator: BinaryOperator;
  readonly left: E;
  readonly right: E;
}

/** Truncates, or extends by the operand's sign. To bool, it is `operand != 0`. */
export interface Convert<E> extends Typed {
  readonly kind: 'convert';
  readonly operand: E;
}

/** The condition is a bool. */
export interface Conditional<E> extends Typed {
  readonly kind: 'conditional';
  readonly condition: E;
  readonly whenTrue: E;
  readonly whenFalse: E;
}

/** Both operands are bools. */
export interface Logical extends Typed {
  readonly kind: 'logical';
  readonly operator: '&&' | '||';
  readonly left: Expression;
  readonly right: Expression;
}

export type Argument =
  | { readonly kind: 'value'; readonly value: Expression }
  /** A whole array for an `in` parameter. */
  | { readonly kind: 'copy'; readonly variable: Variable; readonly site: Site }
  | { readonly kind: 'reference'; readonly variable: Variable; readonly site: Site };

export interface Call {
  readonly callee: string;
  readonly arguments: readonly Argument[];
  readonly site: Site;
}

export interface CallExpression extends Call, Typed {
  readonly kind: 'call';
}

export type Expression =
  | Constant
  | Read<Variable>
  | Element<Variable, Expression>
  | Unary<Expression>
  | Binary<Expression>
  | Convert<Expression>
  | Conditional<Expression>
  | Logical
  | CallExpression;

/** The number of values that a variable holds. */
export function sizeOf(variable: Variable): number {
  return variable.length ?? 1;
}

export function isComparison(operator: BinaryOperator): operator is Comparison {
  return ['==', '!=', '<', '<=', '>', '>='].includes(operator);
}
