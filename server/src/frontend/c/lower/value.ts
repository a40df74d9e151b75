import type { Expression } from '../../../ir/expression';
import type { Span } from '../../../support/source';
import { BOOL } from '../../../ir/types';
import { NULL_OBJECT, OBJECT_NUMBER, OFFSET, type MemoryObject } from '../memory/object';
import { moved, startOf, type Targets } from '../memory/targets';
import { refuse } from '../refusal';
import { INT, spell, type CType, type IntegerType, type PointerType, type RecordType } from '../types/ctype';
import { binary, constant, convert, known } from './build';

export interface Address {
  readonly object: Expression;
  readonly offset: Expression;
  readonly targets: Targets;
}

/** An lvalue. */
export interface Place {
  readonly type: CType;
  readonly address: Address;
}

export interface IntegerValue {
  readonly kind: 'integer';
  readonly type: IntegerType;
  readonly value: Expression;
}

export interface PointerValue {
  readonly kind: 'pointer';
  readonly type: PointerType;
  readonly address: Address;
}

export type ScalarValue = IntegerValue | PointerValue;

/** A struct stays where it is until it is copied. */
export type Value =
  | ScalarValue
  | { readonly kind: 'record'; readonly type: RecordType; readonly address: Address }
  | { readonly kind: 'void'; readonly type: CType };

export const NOTHING: Value = { kind: 'void', type: { kind: 'void' } };
const MAX_EXACT_OFFSET = 2n ** 40n;

export function integer(value: Expression, type: IntegerType): IntegerValue {
  return { kind: 'integer', type, value: convert(value, type.scalar) };
}

export function integerConstant(value: bigint | number, type: IntegerType = INT): IntegerValue {
  return integer(constant(value, type.scalar), type);
}

export function addressOf(object: MemoryObject): Address {
  return { object: constant(object.number, OBJECT_NUMBER), offset: constant(0, OFFSET), targets: startOf(object) };
}

export function placeOf(object: MemoryObject): Place {
  return { type: object.type, address: addressOf(object) };
}

/** Moves by `count` steps of `size` bytes. */
export function advanced(address: Address, count: Expression | number, size = 1): Address {
  const bytes = binary(typeof count === 'number' ? constant(count, OFFSET) : convert(count, OFFSET), '*', size);
  const exact = known(bytes);
  const isExact = exact !== undefined && exact < MAX_EXACT_OFFSET && exact > -MAX_EXACT_OFFSET;
  return {
    object: address.object,
    offset: binary(address.offset, '+', bytes),
    targets: isExact
      ? moved(address.targets, Number(exact))
      : moved(address.targets, 0, exact === undefined ? size : 1),
  };
}

export function asInteger(value: Value, at: Span): IntegerValue {
  return value.kind === 'integer' ? value : refuse(at, `an integer is needed here, not '${spell(value.type)}'`);
}

export function asPointer(value: Value, at: Span): PointerValue {
  return value.kind === 'pointer' ? value : refuse(at, `a pointer is needed here, not '${spell(value.type)}'`);
}

export function truthOf(value: Value, at: Span): Expression {
  return convert(value.kind === 'pointer' ? value.address.object : asInteger(value, at).value, BOOL);
}

/** As by a cast or an assignment. */
export function converted(value: Value, type: CType, at: Span): Value {
  if (type.kind === 'void') return NOTHING;
  if (type.kind === 'opaque') refuse(at, type.why);
  if (type.kind === 'integer' && value.kind === 'integer') return integer(value.value, type);
  if (type.kind === 'integer' && value.kind === 'pointer') {
    if (type.scalar === BOOL) return integer(truthOf(value, at), type);
    // The usual way to write `offsetof`.
    if (known(value.address.object) === 0n) return integer(value.address.offset, type);
    refuse(at, 'turning a pointer into an integer is not supported');
  }
  if (type.kind === 'pointer' && value.kind === 'pointer') return { ...value, type };
  if (type.kind === 'pointer' && value.kind === 'integer') {
    if (known(value.value) !== 0n) refuse(at, 'turning an integer into a pointer is not supported');
    return { kind: 'pointer', type, address: addressOf(NULL_OBJECT) };
  }
  if (type.kind === 'record' && value.kind === 'record' && type.layout === value.type.layout) return value;
  return refuse(at, `'${spell(value.type)}' cannot be converted to '${spell(type)}'`);
}

/** The same value, with `change` applied to each of its expressions. */
export function mapValue<V extends Value>(value: V, change: (expression: Expression) => Expression): V {
  if (value.kind === 'void') return value;
  return value.kind === 'integer'
    ? { ...value, value: change(value.value) }
    : { ...value, address: mapAddress(value.address, change) };
}

export function mapAddress(
  { object, offset, targets }: Address,
  change: (expression: Expression) => Expression,
): Address {
  return { object: change(object), offset: change(offset), targets };
}
