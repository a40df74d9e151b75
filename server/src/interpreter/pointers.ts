// Shows the two variables of a pointer as one value.
import type { Variable } from '../ir/expression';
import { lookup, memoize } from '../support/lookup';
import type { Place } from './instructions';
import type { Machine } from './machine';

export interface Pointer {
  readonly name: string;
  readonly offset: Place;
  readonly object: Place;
}

const pointersByScope = new WeakMap<object, ReadonlyMap<Place, Pointer>>();

/** The pointer that a global, or one of `locals`, is either half of. */
export function pointerAt(
  { executable, frame }: Machine,
  place: Place,
  locals = frame.code.places,
): Pointer | undefined {
  const { globals, program } = executable;
  if (!program.objects) return undefined;
  const placeOf = ({ name, slot }: Variable): Place => (slot === undefined ? lookup(globals, name) : locals[slot]);
  const scope = place.storage === 'global' ? globals : locals;
  return memoize(pointersByScope, scope, () => {
    const pointers = new Map<Place, Pointer>();
    for (const object of scope.values()) {
      const half = object.variable.pointer;
      if (!half) continue;
      const pointer = { name: half.name, offset: placeOf(half.offset), object };
      pointers.set(object, pointer).set(pointer.offset, pointer);
    }
    return pointers;
  }).get(place);
}

export function formatPointer({ executable }: Machine, object: bigint, offset: bigint): string {
  const target = executable.program.objects?.get(object);
  if (!target) return offset === 0n ? 'NULL' : `NULL + ${offset}`;
  const { name, elementSize } = target;
  if (elementSize && offset % elementSize === 0n) return `&${name}[${offset / elementSize}]`;
  return offset === 0n ? `&${name}` : `(char *)&${name} + ${offset}`;
}
