// Emits the IR's statements for C's reads, writes and copies, and the lives of its automatic objects.
import { undefinedBehaviour } from '../../../ir/access';
import {
  advance,
  binary,
  constant,
  convert,
  known,
  knownObject,
  offsetOf,
  read,
  sameObject,
  TRUE,
  unary,
} from '../../../ir/build';
import type { Expression } from '../../../ir/expression';
import type { Access } from '../../../ir/memory';
import type { Statement } from '../../../ir/program';
import { NARROW_POINTER, U64 } from '../../../ir/types';
import type { Span } from '../../../support/source';
import { initialValue } from '../objects/initial-value';
import type { CObject } from '../objects/object';
import { refuse } from '../refusal';
import { BYTE, pointerTo, sizeOfType, type CType, type IntegerType, type PointerType } from '../types/ctype';
import { holds, masksOf, paddingOf, spareBitsOf } from '../types/padding';
import { extracted, merged, shareOf } from './bit-fields';
import type { Context } from './context';
import { noteAssigned } from './loose-padding';
import { noteStructTemporary } from './struct-temporaries';
import { converted, expressionOf, NOTHING, scalar, scalarTypeOf, startOf, storedTypeOf } from './value';
import type { Address, IntegerValue, Place, RecordValue, ScalarValue, Value } from './value';

const MAX_SPARE_BYTES = 1024;

export function advanced(address: Address, bytes: Expression | number): Address {
  return { ...address, pointer: advance(address.pointer, bytes) };
}

/** For a write that a compiler must make even if nothing reads it. */
export function kept(address: Address): Address {
  return { ...address, isKept: true };
}

/** Notes the access, for the checks on the order of operands and on promises. */
export function accessTo(
  { code }: Context,
  address: Address,
  size: number,
  isWrite: boolean,
  scalar?: IntegerType | PointerType,
): Access {
  const { pointer, isSizeKnown, isInitialisation, isKept } = address;
  code.order.note({ address, size, isWrite, scalar });
  return {
    address: pointer,
    ...(isSizeKnown && { isSizeKnown }),
    ...(isInitialisation && { isInitialisation }),
    ...(isKept && { isKept }),
  };
}

export function valueIn(context: Context, place: Place, at: Span): Value {
  const { code } = context;
  if ('variable' in place) {
    code.order.note({ variable: place.variable, isWrite: false });
    return scalar(read(place.variable, code.site(at)), place.type);
  }
  const { type, address, firstBit } = place;
  const { model } = context.world;
  if (firstBit !== undefined && type.kind === 'integer') return loadBits(context, address, firstBit, type, at);
  if (type.kind === 'array')
    return {
      kind: 'pointer',
      type: pointerTo(type.of, model),
      address,
      length: place.isPart ? (type.length ?? type.count) : undefined,
    };
  if (type.kind === 'void') return NOTHING;
  if (type.kind === 'opaque') refuse(at, type.why);
  if (type.kind === 'function') return { kind: 'pointer', type: pointerTo(type, model), address };
  if (type.kind !== 'record') return load(context, address, type, at);
  code.order.note({ address, size: sizeOfType(type, at), isWrite: false });
  return { kind: 'record', type, address };
}

export function load(context: Context, from: Address, type: IntegerType | PointerType, at: Span): ScalarValue {
  const { code } = context;
  const folded = foldedLoad(context, from.pointer, type, at);
  if (folded) return scalar(folded, type);
  const [target, site] = [code.temporary(storedTypeOf(type)), code.site(at)];
  code.emit({ kind: 'load', target, from: accessTo(context, from, sizeOfType(type, at), false, type), site });
  return scalar({ ...read(target, site), type: scalarTypeOf(type) }, type);
}

function loadByte(context: Context, from: Address, offset: number, at: Span): Expression {
  return expressionOf(load(context, advanced(from, offset), BYTE, at));
}

function loadBits(context: Context, from: Address, firstBit: number, type: IntegerType, at: Span): Value {
  const masks = masksOf(firstBit, type.bitWidth ?? 0);
  const start = { ...from, pointer: masks.length > 1 ? context.code.simple(from.pointer) : from.pointer };
  const bytes = context.code.order.asOne({ address: start, size: masks.length, isWrite: false }, () =>
    masks.map((_, position) => loadByte(context, start, position, at)),
  );
  return scalar(extracted(bytes, firstBit, type), type);
}

/** The other bits of its bytes stay as they were. */
function storeBits(
  context: Context,
  to: Address,
  firstBit: number,
  given: IntegerValue,
  at: Span,
  targetAt: Span,
): void {
  const { code } = context;
  const masks = masksOf(firstBit, given.type.bitWidth ?? 0);
  const [value, start] = [code.simple(given.value), { ...to, pointer: code.simple(to.pointer) }];
  code.order.asOne({ address: start, size: masks.length, isWrite: true }, () =>
    masks.forEach((mask, position) => {
      const share = shareOf(value, firstBit, position);
      const byte = mask === 255 ? share : merged(share, loadByte(context, start, position, targetAt), mask);
      assignTo(context, { type: BYTE, address: advanced(start, position) }, scalar(byte, BYTE), at, targetAt);
    }),
  );
}

/** Converts the value to the type of the place, and stores it. */
export function assignTo(context: Context, target: Place, given: Value, at: Span, targetAt = at): void {
  const { code } = context;
  const place = target.type.isVolatile && 'address' in target ? { ...target, address: kept(target.address) } : target;
  const value = converted(given, place.type, at);
  if (value.kind === 'void') refuse(at, 'this has no value to assign');
  if ('variable' in place) {
    code.order.note({ variable: place.variable, isWrite: true });
    code.assign(place.variable, expressionOf(value), at, undefined, targetAt);
  } else if (value.kind === 'record') {
    const pointers = [place.address.pointer, value.address.pointer];
    requireEqualOrApart(context, pointers, constant(sizeOfType(value.type, at), U64), 'this assignment', at);
    assignRecord(context, place.address, value, at);
    noteAssigned(context, place.address, value.type, at);
  } else if (place.firstBit !== undefined && value.kind === 'integer') {
    storeBits(context, place.address, place.firstBit, value, at, targetAt);
  } else {
    const type = value.kind === 'pointer' ? storedTypeOf(value.type) : undefined;
    const to = accessTo(context, place.address, sizeOfType(value.type, at), true, value.type);
    code.emit({
      kind: 'store',
      to,
      value: expressionOf(value),
      ...(type === NARROW_POINTER && { type }),
      site: code.site(at),
      targetSite: code.site(targetAt),
    });
  }
}

/** Compilers copy in pieces, in any order. They, and libraries, do cope with a copy onto itself. */
export function requireEqualOrApart(
  { code, world }: Context,
  [to, from]: readonly Expression[],
  length: Expression,
  what: string,
  at: Span,
): void {
  const isSameObject = sameObject(to, from);
  if (known(isSameObject) === 0n) return;
  const gap = convert(binary(offsetOf(to), '-', offsetOf(from)), U64);
  const isNear = binary(binary(gap, '<', length), '|', binary(unary('-', gap), '<', length));
  const overlaps = binary(isSameObject, '&', binary(binary(gap, '!=', 0), '&', isNear));
  code.require(
    unary('!', overlaps),
    undefinedBehaviour(world.policy, `${what} copies between ranges that overlap`),
    at,
  );
}

/** Takes a struct's padding too. It is for values on their way, where the assignment that follows decides. */
function copyWhole(context: Context, to: Address, value: RecordValue, at: Span): void {
  const { code, world } = context;
  const copy = copyOf(context, to, value.address, value.type, at);
  if (!mayHaveUnionTails(context, value, at)) return code.emit(copy);
  code.emit({ ...copy, padding: { ranges: [], isCopied: world.choice(context, at, 'padding is copied') } });
}

/** A copy of a struct that no later statement changes. */
export function snapshot(context: Context, value: RecordValue, name: string, at: Span, fill = copyWhole): RecordValue {
  const { world, owner, code } = context;
  if (!owner || code.purpose !== 'run') return value;
  noteStructTemporary(context);
  const copy = world.automatic(owner, at, name, value.type);
  copy.isInternal = true;
  begin(context, copy, at);
  fill(context, startOf(copy), value, at);
  return { ...value, address: startOf(copy) };
}

/** Copies an argument or a result to its carrier, which cannot itself be left unset in part. */
export function handOver(context: Context, carrier: CObject, given: RecordValue, at: Span): void {
  noteStructTemporary(context);
  const { type, address } = mayHaveUnionTails(context, given, at) ? snapshot(context, given, '(copy)', at) : given;
  context.code.emit(copyOf(context, startOf(carrier), address, type, at));
}

/** Whether it may be a static constant's, whose unions end in bytes that a copy need not take. */
function mayHaveUnionTails({ world }: Context, { type, address }: RecordValue, at: Span): boolean {
  const source = world.objects.get(knownObject(address.pointer) ?? -1);
  return source?.owner === undefined && !source?.isInternal && holds(type, isUnion, at);
}

function isUnion(type: CType): boolean {
  return type.kind === 'record' && type.isUnion;
}

/** The object that holds a struct that is no lvalue, so that an array in it has an address. */
export function materialised(context: Context, value: RecordValue, at: Span): RecordValue {
  return snapshot(context, value, '(temporary)', at, assignRecord);
}

/** Does `work`, which lowers a full expression, and then ends the copies that it made. `keep` makes its result outlast them. */
export function withTemporaries<T>({ code, scope }: Context, work: () => T, keep = (result: T): T => result): T {
  const before = scope.objects.length;
  const result = work();
  const made = scope.objects.splice(before);
  for (const object of made) if (!object.isInternal) scope.objects.push(object);
  const ended = made.filter(({ isInternal }) => isInternal);
  if (ended.length === 0) return result;
  const lasting = keep(result);
  code.end(ended);
  return lasting;
}

/** Starts an automatic object's life in the current scope. */
export function begin({ code, scope }: Context, object: CObject, at: Span): void {
  if (code.purpose === 'run' && !scope.hoisted.has(object)) scope.objects.push(object);
  code.start([object], at);
}

/** A compiler may copy padding or leave it. The two runs make the same choice, and the verdict holds for both. */
function assignRecord(context: Context, to: Address, { type, address }: RecordValue, at: Span): void {
  const { code, world } = context;
  const copy = copyOf(context, to, address, type, at);
  const ranges = paddingOf(type, at);
  const spare = [...spareBitsOf(type, at)];
  if (spare.length > MAX_SPARE_BYTES)
    refuse(at, `to copy a struct with unused bits in over ${MAX_SPARE_BYTES} bytes is not supported`);
  if (ranges.length + spare.length === 0 && !holds(type, isUnion, at)) return code.emit(copy);
  const isCopied = code.purpose === 'run' ? world.choice(context, at, 'padding is copied') : TRUE;
  const emitCopy = (): void => code.emit({ ...copy, padding: { ranges, isCopied } });
  if (spare.length === 0) return emitCopy();
  const start = { ...to, pointer: code.frozen(to.pointer) };
  const keepSpareBits = (): void => {
    const before = spare.map(([offset]) => loadByte(context, start, offset, at));
    emitCopy();
    spare.forEach(([offset, mask], position) => {
      const byte = merged(before[position], loadByte(context, start, offset, at), mask);
      assignTo(context, { type: BYTE, address: advanced(start, offset) }, scalar(byte, BYTE), at);
    });
  };
  code.order.asOne(undefined, () => code.branch(isCopied, at, emitCopy, keepSpareBits));
}

function copyOf(
  context: Context,
  to: Address,
  from: Address,
  type: CType,
  at: Span,
): Extract<Statement, { kind: 'copy' }> {
  const size = sizeOfType(type, at);
  const [target, source] = [accessTo(context, to, size, true), accessTo(context, from, size, false)];
  return { kind: 'copy', to: target, from: source, length: constant(size, U64), site: context.code.site(at) };
}

/** The value of a constant or, in a policy, of an input. */
function foldedLoad(
  { code, world, owner }: Context,
  pointer: Expression,
  type: IntegerType | PointerType,
  at: Span,
): Expression | undefined {
  const object = world.objects.get(knownObject(pointer) ?? -1);
  const isAtStart = code.purpose === 'start';
  const offset = object && (object.isReadOnly || isAtStart) ? known(offsetOf(pointer)) : undefined;
  if (!object || offset === undefined) return undefined;
  if (code.purpose === 'run' && owner && !world.markedConstants.mayFold(object, owner)) return undefined;
  const value = initialValue(object, Number(offset), storedTypeOf(type), isAtStart ? code.site(at) : undefined);
  const unknownBecause =
    value && type.kind === 'pointer' && world.objects.get(knownObject(value) ?? -1)?.unknownBecause;
  return unknownBecause ? refuse(at, unknownBecause) : value;
}
