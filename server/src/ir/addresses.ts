// Where an instance lies. Its base is a usual one, with the bits of a public choice flipped, so that a run whose
// inputs are all 0 has its instances apart.
import type { MemoryObject } from './memory';
import { POINTER, unsignedType, type ScalarType } from './types';

/** How a pointer lies in the object. */
export function pointerTypeIn({ pointerType = POINTER }: MemoryObject): ScalarType {
  return pointerType;
}

export function baseType(object: MemoryObject): ScalarType {
  return unsignedType(pointerTypeIn(object).bits);
}

/** The usual base of an instance is `first + step * ordinal`. Only the bits of `mask` are ever set in a base. */
export function basesOf(object: MemoryObject): { first: bigint; step: bigint; mask: bigint } {
  const { bits } = pointerTypeIn(object);
  const [objectShift, ordinalShift] = bits > 32 ? [47n, 26n] : [20n, 12n];
  const mask = BigInt.asUintN(bits, -BigInt(object.alignment ?? 1));
  const first = (BigInt(object.number) << objectShift) & mask || mask;
  return { first, step: 1n << ordinalShift, mask };
}

/** For the instance that so many others of its object came before. */
export function baseOf(object: MemoryObject, ordinal: number, choice: bigint): bigint {
  const { first, step, mask } = basesOf(object);
  return ((first + step * BigInt(ordinal)) ^ choice) & mask || first;
}
