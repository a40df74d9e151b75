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
  /** Set for an array whose every index has been observed, and shown to be in range, before it is used. */
  readonly isPrechecked?: boolean;
}

export type UnaryOperator = '-' | '~' | '!';
export type Comparison = '==' | '!=' | '<' | '<=' | '>' | '>=';
export type BinaryOperator = '+' | '-' | '*' | '/' | '%' | '<<' | '>>' | '&' | '|' | '^' | Comparison;

interface Typed {
  readonly type: ScalarType;
  readonly site: Site;
}

interface Operation extends Typed {
  /** Set if an optimiser takes the result to fit its type. It wraps all the same. */
  readonly isPresumedToFit?: boolean;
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
export interface Unary<E> extends Operation {
  readonly kind: 'unary';
  readonly operator: UnaryOperator;
  readonly operand: E;
}

/** Both operands have one type, except for a shift count. */
export interface Binary<E> extends Operation {
  readonly kind: 'binary';
  readonly operator: BinaryOperator;
  readonly left: E;
  readonly right: E;
}

/** Truncates, or extends by the operand's sign. To bool, it is `operand != 0`. */
export interface Convert<E> extends Operation {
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

/** A pointer to the start of an object: for an automatic one, of its instance in the current call. */
export interface AddressOf extends Typed {
  readonly kind: 'address';
  readonly object: number;
}

/** Adds `bytes`, an `OFFSET`, to a pointer's offset. The sum wraps, and the object stays. */
export interface Advance extends Typed {
  readonly kind: 'advance';
  readonly pointer: Expression;
  readonly bytes: Expression;
}

/** A pointer's `offset`, or the size of its object, as an `OFFSET`. A null or dangling pointer has the `extent` 0. */
export interface Measure extends Typed {
  readonly kind: 'offset' | 'extent';
  readonly pointer: Expression;
}

/** Whether two pointers are both null, or are in one object that is alive. */
export interface SameObject extends Typed {
  readonly kind: 'sameObject';
  readonly left: Expression;
  readonly right: Expression;
}

/** No other operator takes a pointer. The only constant one is 0, the null pointer. */
export type PointerExpression = AddressOf | Advance | Measure | SameObject;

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
  | CallExpression
  | PointerExpression;

/** The number of values that a variable holds. */
export function sizeOf(variable: Variable): number {
  return variable.length ?? 1;
}

export function isComparison(operator: BinaryOperator): operator is Comparison {
  return ['==', '!=', '<', '<=', '>', '>='].includes(operator);
}

/** In the order of evaluation. */
export function operandsOf(expression: Expression): Expression[] {
  switch (expression.kind) {
    case 'constant':
    case 'read':
    case 'address':
      return [];
    case 'element':
      return [expression.index];
    case 'unary':
    case 'convert':
      return [expression.operand];
    case 'binary':
    case 'logical':
    case 'sameObject':
      return [expression.left, expression.right];
    case 'conditional':
      return [expression.condition, expression.whenTrue, expression.whenFalse];
    case 'call':
      return expression.arguments.flatMap((argument) => (argument.kind === 'value' ? [argument.value] : []));
    case 'advance':
      return [expression.pointer, expression.bytes];
    case 'offset':
    case 'extent':
      return [expression.pointer];
  }
}

/** The same expression, over what `change` makes of its operands. */
export function mapOperands(expression: Expression, change: (operand: Expression) => Expression): Expression {
  switch (expression.kind) {
    case 'constant':
    case 'read':
    case 'address':
      return expression;
    case 'element':
      return { ...expression, index: change(expression.index) };
    case 'unary':
    case 'convert':
      return { ...expression, operand: change(expression.operand) };
    case 'binary':
    case 'logical':
    case 'sameObject':
      return { ...expression, left: change(expression.left), right: change(expression.right) };
    case 'conditional': {
      const [condition, whenTrue, whenFalse] = operandsOf(expression).map(change);
      return { ...expression, condition, whenTrue, whenFalse };
    }
    case 'call':
      return mapArguments(expression, change);
    case 'advance':
      return { ...expression, pointer: change(expression.pointer), bytes: change(expression.bytes) };
    case 'offset':
    case 'extent':
      return { ...expression, pointer: change(expression.pointer) };
  }
}

export function mapArguments<C extends Call>(call: C, change: (operand: Expression) => Expression): C {
  const changed = call.arguments.map((each) => (each.kind === 'value' ? { ...each, value: change(each.value) } : each));
  return { ...call, arguments: changed };
}

/** The scalars that it reads, each as often as it does. */
export function variablesIn(expression: Expression): Variable[] {
  return expression.kind === 'read' ? [expression.variable] : operandsOf(expression).flatMap(variablesIn);
}

export function isPointerExpression(expression: Expression): expression is PointerExpression {
  return ['address', 'advance', 'offset', 'extent', 'sameObject'].includes(expression.kind);
}

/** The conditions that `&&` joins, in order. */
export function conjunctsOf(condition: Expression): Expression[] {
  if (condition.kind !== 'logical' || condition.operator !== '&&') return [condition];
  return [...conjunctsOf(condition.left), ...conjunctsOf(condition.right)];
}
