// The arguments for a `...` lie in an object of the caller's, each in a slot of whole words, the first of which holds
// its size and its shape.
import { memoize } from '../../../support/lookup';
import type { Span } from '../../../support/source';
import { refuse } from '../refusal';
import {
  BYTE,
  depthOf,
  pointerTo,
  promoted,
  sizeOfType,
  unsignedOfSize,
  type CType,
  type Member,
  type RecordType,
} from '../types/ctype';
import type { Context } from './context';
import { advanced, assignTo, begin } from './memory';
import { converted, integerConstant, startOf, type Value } from './value';
import type { World } from './world';

/** Inside a function with a `...`, the pointer to the first slot. */
export const VARIADIC_ARGUMENTS = '__twinrun_arguments';
const WORD = 8;
export const SLOT_WORD = unsignedOfSize(WORD);

/** The bits of a slot's first word that hold the size. The shape is above them. */
export const SIZE_BITS = 32;

const shapes = new WeakMap<World, Map<string, number>>();

/** A number that two types share if every machine passes them in the same place. */
export function shapeOf(world: World, type: CType, at: Span): number {
  const words = Math.ceil(sizeOfType(type, at) / world.model.pointerSize);
  const numbers = memoize(shapes, world, () => new Map<string, number>());
  const numberOf = (key: string): number => memoize(numbers, key, () => numbers.size);
  // By structure, since each linked file has types of its own.
  const structureOf = (part: CType): number => {
    if (part.kind === 'array') return numberOf(`${structureOf(part.of)}[${part.length}]`);
    if (part.kind !== 'record') return numberOf('name' in part ? part.name : part.kind);
    const { members, size, alignment } = part.layout(at);
    const fields = members.map((member) => [member.offset, structureOf(member.type)].join(':'));
    return numberOf([part.name, size, alignment, ...fields].join());
  };
  return type.kind === 'record' ? structureOf(type) : numberOf(`${words} words`);
}

/** Gives the pointer to hand over. The object ends with the full expression. */
export function packed(context: Context, given: readonly Value[], at: Span, places: readonly Span[]): Value {
  const { world, owner } = context;
  if (!owner) refuse(at, 'a call is not allowed here');
  const headOf = (type: CType): bigint =>
    (BigInt(shapeOf(world, type, at)) << BigInt(SIZE_BITS)) + BigInt(sizeOfType(type, at));
  const values = given
    .map((value) => (value.kind === 'integer' ? converted(value, promoted(value.type), at) : value))
    .flatMap((value) => [integerConstant(headOf(value.type), SLOT_WORD), value]);
  let size = 0;
  const members = values.map(({ type }, position): Member => {
    const offset = size;
    size += Math.ceil(sizeOfType(type, at) / WORD) * WORD;
    return { name: `${position % 2 ? 'argument' : 'size'}${(position >> 1) + 1}`, type, offset };
  });
  const layout = {
    members,
    size,
    alignment: WORD,
    depth: 1 + Math.max(0, ...values.map(({ type }) => depthOf(type, at))),
  };
  const type: RecordType = { kind: 'record', name: 'struct {…}', isUnion: false, layout: () => layout };
  const object = world.automatic(owner, at, `(${given.length} for ...)`, type);
  object.isInternal = true;
  object.advice = "the call gives fewer arguments for its '...'";
  begin(context, object, at);
  members.forEach((member, position) =>
    assignTo(
      context,
      { type: member.type, address: advanced(startOf(object), member.offset) },
      values[position],
      places[position >> 1] ?? at,
    ),
  );
  return { kind: 'pointer', type: pointerTo(BYTE, world.model), address: startOf(object) };
}
