// Gives objects the values of their initialisers: a static one its initial bytes, an automatic one its stores.
import { constant, FALSE, known, knownObject, offsetOf, unary } from '../../../ir/build';
import { NULL_OBJECT } from '../../../ir/memory';
import { complement } from '../../../ir/ranges';
import { offsetType, U64, U8 } from '../../../ir/types';
import { memoize } from '../../../support/lookup';
import type { Span } from '../../../support/source';
import type { SyntaxNode } from '../../syntax/node';
import type { CObject } from '../objects/object';
import { field, findNode, hasEffects } from '../parse/nodes';
import { refuse } from '../refusal';
import { BYTE, isReadOnly, sizeOfType, type CType } from '../types/ctype';
import { masksOf, sizeOfMember } from '../types/padding';
import { pureValueOf } from './constants';
import type { Context } from './context';
import { frozen, valueOf } from './evaluate';
import { flatten, type Entry, type Flattened } from './initialisers';
import { noteLoosePadding } from './loose-padding';
import { accessTo, advanced, assignTo, begin, snapshot } from './memory';
import type { Effect } from './order';
import { inEveryOrder, isContested } from './reordering';
import { converted, integerConstant, startOf, storedTypeOf, type Value } from './value';

export function setInitialValues(context: Context, object: CObject, entries: readonly Entry[]): void {
  for (const { offset, type, node, byte, firstBit } of entries) {
    const given = byte === undefined ? pureValueOf(context, node, 'constant') : integerConstant(byte);
    const value = given && converted(given, type, node);
    const bits = firstBit !== undefined && value?.kind === 'integer' ? known(value.value) : undefined;
    if (bits !== undefined && type.kind === 'integer') object.setBits(offset, firstBit ?? 0, type.bitWidth ?? 0, bits);
    else if (!value || !setInitialValue(context, object, offset, value))
      refuse(node, 'this initialiser is not a constant that is supported');
  }
}

/** The object has been allocated. Gives the last value that was stored. */
export function initialise(
  context: Context,
  object: CObject,
  flattened: Flattened,
  at: Span,
  initialiser: SyntaxNode,
): Value | undefined {
  const isWhole = initialiser.kind !== 'initializer_list' && object.type.kind !== 'array';
  const { code, world } = context;
  const usesItself = mentions(initialiser, object);
  // Compilers clear the members that are left out before they work out the others, or after.
  const clearsFirst =
    usesItself && !isWhole ? world.choice(context, initialiser, 'what is left out is cleared first') : FALSE;
  const clear = (): void => clearTheRest(context, object, flattened, at);
  code.branch(clearsFirst, at, clear);
  if (!usesItself) clearSharedBytes(context, object, flattened, at);
  const start = code.order.position;
  const values = evaluateEntries(context, flattened, initialiser, (value, entry) => {
    store(context, object, entry, value, isWhole ? at : entry.node);
    return value;
  });
  if (usesItself && !isInMemberOrder(flattened) && readsItself(object, code.order.since(start)))
    refuse(
      usesItself,
      `this initialiser reads '${object.shortName}', and compilers set its members in their own order, not in this one: set this member afterwards`,
    );
  code.branch(unary('!', clearsFirst), at, clear);
  if (initialiser.children.length > 0) noteLoosePadding(context, object, flattened.emptied, initialiser);
  return values.at(-1);
}

function mentions(node: SyntaxNode, { shortName }: CObject): SyntaxNode | undefined {
  return findNode(
    node,
    ({ kind, text, field: role }) => kind === 'identifier' && role !== 'field' && text === shortName,
  );
}

function isInMemberOrder({ entries }: Flattened): boolean {
  const bits = entries.map(({ offset, firstBit = 0 }) => 8 * offset + firstBit);
  return bits.every((bit, position) => position === 0 || bits[position - 1] <= bit);
}

/** To take its address, as the head of a list does, is no read. A call that reads it is checked in every order. */
function readsItself({ number }: CObject, effects: readonly Effect[]): boolean {
  return effects.some(
    (effect) => 'address' in effect && !effect.isWrite && knownObject(effect.address.pointer) === number,
  );
}

export function compoundLiteral(context: Context, node: SyntaxNode, declared: CType): CObject {
  const { world, owner } = context;
  const list = field(node, 'value');
  const flattened = flatten(context, declared, list);
  const { type, entries } = flattened;
  if (!owner) return staticLiteral(context, node, flattened);
  const object = world.automatic(owner, node, '(literal)', type);
  object.isReadOnly = isReadOnly(type);
  // In a loop it is the same object each time, and its initialiser may read what it held before.
  const values = evaluateEntries(context, flattened, list, (value, entry) =>
    value.kind === 'record' ? snapshot(context, value, '(copy)', entry.node) : frozen(context, value),
  );
  begin(context, object, node);
  clearSharedBytes(context, object, flattened, node);
  entries.forEach((entry, position) => store(context, object, entry, values[position], entry.node));
  clearTheRest(context, object, flattened, node);
  noteLoosePadding(context, object, flattened.emptied, node);
  return object;
}

/** Outside a function, it is a variable with no name. */
function staticLiteral(context: Context, node: SyntaxNode, { type, entries, unionTails }: Flattened): CObject {
  const { world, code } = context;
  if (code.purpose === 'type') return world.newObject('(literal)', type, node);
  return memoize(world.statics, node, () => {
    const object = world.newObject('(literal)', type, node);
    object.isReadOnly = isReadOnly(type);
    const start = object.isReadOnly ? 'constant' : world.policy.isStartup ? 'startup' : 'any';
    if (start !== 'any') setInitialValues(context, object, entries);
    if (object.isReadOnly) object.padding = unionTails;
    else world.inputs.add(object, { path: world.inputs.pathOfNameless, role: 'static-local', start });
    return object;
  });
}

function evaluateEntries(
  context: Context,
  { entries }: Flattened,
  initialiser: SyntaxNode,
  use: (value: Value, entry: Entry) => Value,
): Value[] {
  const { order } = context.code;
  const evaluate = (entry: Entry): Value => {
    const { type, node, byte } = entry;
    return use(converted(byte === undefined ? valueOf(context, node) : integerConstant(byte), type, node), entry);
  };
  // A lone value may be an expression with contested operands of its own.
  if (entries.length > 1 && isContested(context, initialiser))
    return inEveryOrder(
      context,
      initialiser,
      entries.map((entry) => () => evaluate(entry)),
    );
  const operands = entries.map((entry) => {
    const start = order.position;
    return { value: evaluate(entry), effects: order.since(start) };
  });
  if (hasEffects(initialiser))
    order.leaveOpen(
      initialiser,
      operands.map(({ effects }) => effects),
    );
  return operands.map(({ value }) => value);
}

function store(
  context: Context,
  object: CObject,
  { offset, type, firstBit }: Omit<Entry, 'node'>,
  value: Value,
  at: Span,
): void {
  const address = { ...advanced(startOf(object), offset), isInitialisation: object.isReadOnly };
  const assign = (): void => assignTo(context, { type, address, firstBit }, value, at);
  // Bit-fields that share a byte can be set in any order.
  if (firstBit === undefined) assign();
  else context.code.order.asOne(undefined, assign);
}

/** Those that several bit-fields fill together. Then setting the first reads nothing indeterminate. */
function clearSharedBytes(context: Context, object: CObject, { entries }: Flattened, at: Span): void {
  const used = new Map<number, number>();
  for (const { offset, type, firstBit } of entries) {
    if (firstBit === undefined || type.kind !== 'integer') continue;
    masksOf(firstBit, type.bitWidth ?? 0).forEach((mask, byte) => {
      if (mask !== 255) used.set(offset + byte, mask | (used.get(offset + byte) ?? 0));
    });
  }
  for (const [offset, mask] of used)
    if (mask === 255) store(context, object, { offset, type: BYTE }, integerConstant(0), at);
}

function clearTheRest(context: Context, object: CObject, { entries, padding }: Flattened, at: Span): void {
  const { code } = context;
  const given = entries.map((entry) => ({ start: entry.offset, end: entry.offset + sizeOfMember(entry, at) }));
  for (const { start, end } of complement([...given, ...padding], object.size)) {
    const to = accessTo(
      context,
      { ...advanced(startOf(object), start), isInitialisation: object.isReadOnly },
      end - start,
      true,
    );
    code.emit({ kind: 'fill', to, value: constant(0, U8), length: constant(end - start, U64), site: code.site(at) });
  }
}

/** Returns whether the value is one that a static object can start with. */
function setInitialValue({ world }: Context, object: CObject, offset: number, value: Value): boolean {
  if (value.kind !== 'integer' && value.kind !== 'pointer') return false;
  const bits = known(value.kind === 'integer' ? value.value : offsetOf(value.address.pointer));
  const target = value.kind === 'pointer' ? knownObject(value.address.pointer) : NULL_OBJECT;
  if (bits === undefined || target === undefined || world.objects.get(target)?.owner !== undefined) return false;
  if (offset + sizeOfType(value.type, object.declaredAt) > object.size) return false;
  object.setInteger(offset, value.kind === 'integer' ? value.type.scalar : offsetType(storedTypeOf(value.type)), bits);
  if (target !== NULL_OBJECT) object.pointers.set(offset, target);
  return true;
}
