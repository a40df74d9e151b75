import {
  addressOf,
  binary,
  constant,
  convert,
  known,
  knownObject,
  NULL,
  offsetOf,
  sameObject,
  unary,
} from '../../../ir/build';
import type { Expression, Variable } from '../../../ir/expression';
import { NULL_OBJECT } from '../../../ir/memory';
import { BOOL, bytesOf, NARROW_POINTER, POINTER, type ScalarType } from '../../../ir/types';
import type { Span } from '../../../support/source';
import type { CObject } from '../objects/object';
import { refuse } from '../refusal';
import {
  INT,
  isSameRecord,
  spell,
  type CType,
  type IntegerType,
  type PointerType,
  type RecordType,
} from '../types/ctype';
import { truncated } from './bit-fields';
import { asWritten } from './pointer-tests';

export interface Address {
  readonly pointer: Expression;
  /** Set for a pointer into a member of a struct: the `isSizeKnown` of an access through it. */
  readonly isSizeKnown?: Expression;
  /** The array in a struct that it was made from. */
  readonly array?: { readonly start: Expression; readonly size: number };
  /** Set inside a struct that is aligned less than its members ask for. */
  readonly isPacked?: boolean;
  /** Present for a write that initialises a variable: whether that is a constant. */
  readonly isInitialisation?: boolean;
  /** Set for a write that a compiler must make even if nothing reads it. */
  readonly isKept?: boolean;
}

/** An lvalue. */
export type Place =
  /** `isPart` is set for an array or a struct that a compiler knows to end before its object does, and `firstBit` for a bit-field. */
  | { readonly type: CType; readonly address: Address; readonly isPart?: boolean; readonly firstBit?: number }
  | { readonly type: IntegerType | PointerType; readonly variable: Variable };

export interface IntegerValue {
  readonly kind: 'integer';
  readonly type: IntegerType;
  readonly value: Expression;
  /** What a constant is in its type's `rival`. */
  readonly rivalConstant?: bigint;
}

export interface PointerValue {
  readonly kind: 'pointer';
  readonly type: PointerType;
  readonly address: Address;
  /** For the value of an array that `isPart`, and for nothing made from that value. */
  readonly length?: number | Expression;
  /** Set for an operand of `?:` that is null, but no null pointer constant. */
  readonly isComputed?: boolean;
}

export type ScalarValue = IntegerValue | PointerValue;

/** A struct stays where it is until it is copied. */
export interface RecordValue {
  readonly kind: 'record';
  readonly type: RecordType;
  readonly address: Address;
}

export type Value = ScalarValue | RecordValue | { readonly kind: 'void'; readonly type: CType };

export const NOTHING: Value = { kind: 'void', type: { kind: 'void' } };

export function integer(value: Expression, type: IntegerType): IntegerValue {
  return { kind: 'integer', type, value: convert(value, type.scalar) };
}

export function integerConstant(value: bigint | number, type: IntegerType = INT): IntegerValue {
  return integer(constant(value, type.scalar), type);
}

export function isScalar(type: CType): type is IntegerType | PointerType {
  return type.kind === 'integer' || type.kind === 'pointer';
}

export function scalarTypeOf(type: IntegerType | PointerType): ScalarType {
  return type.kind === 'integer' ? type.scalar : POINTER;
}

/** How it lies in memory. */
export function storedTypeOf(type: IntegerType | PointerType): ScalarType {
  return type.kind === 'pointer' && type.size === bytesOf(NARROW_POINTER) ? NARROW_POINTER : scalarTypeOf(type);
}

export function scalar(expression: Expression, type: IntegerType | PointerType): ScalarValue {
  return type.kind === 'integer'
    ? integer(expression, type)
    : { kind: 'pointer', type, address: { pointer: expression } };
}

/** For a struct, its address. */
export function expressionOf(value: ScalarValue | RecordValue): Expression {
  return value.kind === 'integer' ? value.value : value.address.pointer;
}

export function startOf({ number }: CObject): Address {
  return { pointer: addressOf(number) };
}

export function placeOf(object: CObject): Extract<Place, { address: Address }> {
  return { type: object.type, address: startOf(object) };
}

export function asInteger(value: Value, at: Span): IntegerValue {
  return value.kind === 'integer' ? value : refuse(at, `an integer is needed here, not '${spell(value.type)}'`);
}

export function asPointer(value: Value, at: Span): PointerValue {
  return value.kind === 'pointer' ? value : refuse(at, `a pointer is needed here, not '${spell(value.type)}'`);
}

/** On a real machine, a null pointer that has been stepped is null no longer. */
export function isNull(pointer: Expression): Expression {
  const hasNoObject = sameObject(pointer, NULL);
  return known(hasNoObject) === 0n ? hasNoObject : binary(hasNoObject, '&', binary(offsetOf(pointer), '==', 0));
}

export function truthOf(value: Value, at: Span): Expression {
  if (value.kind === 'pointer') return unary('!', asWritten(isNull(value.address.pointer)));
  return convert(asInteger(value, at).value, BOOL);
}

/** As by a cast or an assignment. */
export function converted(value: Value, type: CType, at: Span): Value {
  if (type.kind === 'void') return NOTHING;
  if (type.kind === 'opaque') refuse(at, type.why);
  if (type.kind === 'integer' && value.kind === 'integer') return integer(truncated(value.value, type), type);
  if (type.kind === 'integer' && value.kind === 'pointer') {
    if (type.scalar === BOOL) return integer(truthOf(value, at), type);
    if (knownObject(value.address.pointer) === NULL_OBJECT) return integer(offsetOf(value.address.pointer), type);
    refuse(at, 'it takes a cast to turn a pointer into an integer');
  }
  if (type.kind === 'pointer' && value.kind === 'pointer') return { kind: 'pointer', type, address: value.address };
  if (type.kind === 'pointer' && value.kind === 'integer') {
    if (known(value.value) !== 0n) refuse(at, 'it takes a cast to turn an integer into a pointer');
    return scalar(NULL, type);
  }
  if (type.kind === 'record' && value.kind === 'record' && isSameRecord(type, value.type, at))
    return { ...value, type };
  return refuse(at, `'${spell(value.type)}' cannot be converted to '${spell(type)}'`);
}

/** The same value, with `change` applied to its expression. */
export function mapValue<V extends Value>(value: V, change: (expression: Expression) => Expression): V {
  if (value.kind === 'void') return value;
  if (value.kind === 'integer') return { ...value, value: change(value.value) };
  return { ...value, address: { ...value.address, pointer: change(value.address.pointer) } };
}
