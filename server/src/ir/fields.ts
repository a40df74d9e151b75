// Between the bytes of an object, the elements of its fields, and their names.
import { memoize } from '../support/lookup';
import type { Field, MemoryObject, Part, Repeat } from './memory';
import type { Program } from './program';
import { bytesOf, isPointer } from './types';

/** One element of a field, and a byte in it. */
export interface Position {
  readonly field: Field;
  readonly element: number;
  readonly byte: number;
}

/** Where a global lives. A pointer is two globals: its offset, and its `object`. */
export interface Residence {
  readonly object: MemoryObject;
  readonly field: Field;
  readonly half?: 'offset' | 'object';
}

const repeatsByObject = new WeakMap<readonly Part[], ReadonlyMap<Field, readonly Repeat[]>>();
const residencesByObjects = new WeakMap<object, ReadonlyMap<string, Residence>>();

function repeatsIn(object: Pick<MemoryObject, 'parts'>): ReadonlyMap<Field, readonly Repeat[]> {
  return memoize(repeatsByObject, object.parts, () => {
    const found = new Map<Field, readonly Repeat[]>();
    const visit = (parts: readonly Part[], around: readonly Repeat[]): void => {
      for (const part of parts) {
        if (part.kind === 'field') found.set(part, around);
        else visit(part.parts, [...around, part]);
      }
    };
    visit(object.parts, []);
    return found;
  });
}

export function fieldsOf(object: Pick<MemoryObject, 'parts'>): Field[] {
  return [...repeatsIn(object).keys()];
}

/** The outermost first. */
export function repeatsAround(object: Pick<MemoryObject, 'parts'>, field: Field): readonly Repeat[] {
  return repeatsIn(object).get(field) ?? [];
}

export function endOf(part: Part): number {
  return part.offset + part.count * (part.kind === 'field' ? bytesOf(part.type) : part.stride);
}

/** The index of the part that holds the offset, or of the first after it. */
export function partIndexAt(parts: readonly Part[], offset: number): number {
  let [low, high] = [0, parts.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (endOf(parts[middle]) <= offset) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The offset must be inside the object. */
export function positionAt(object: Pick<MemoryObject, 'parts'>, offset: number): Position {
  for (let { parts } = object, rest = offset, outer = 0; ;) {
    const part = parts[partIndexAt(parts, rest)];
    const size = part.kind === 'field' ? bytesOf(part.type) : part.stride;
    outer = outer * part.count + Math.floor((rest - part.offset) / size);
    rest = (rest - part.offset) % size;
    if (part.kind === 'field') return { field: part, element: outer, byte: rest };
    parts = part.parts;
  }
}

/** Gives the offset in the object of each of the field's elements. */
export function offsetsOf(object: Pick<MemoryObject, 'parts'>, field: Field): (element: number) => number {
  const repeats = repeatsAround(object, field).toReversed();
  const size = bytesOf(field.type);
  return (element) => {
    let offset = field.offset + (element % field.count) * size;
    let rest = Math.floor(element / field.count);
    for (const { offset: start, count, stride } of repeats) {
      offset += start + (rest % count) * stride;
      rest = Math.floor(rest / count);
    }
    return offset;
  };
}

export function elementName(root: string, { steps }: Field, element: number): string {
  let [name, rest] = ['', element];
  for (const step of steps.toReversed()) {
    name = (typeof step === 'string' ? step : `[${step.first + (rest % step.count)}]`) + name;
    if (typeof step !== 'string') rest = Math.floor(rest / step.count);
  }
  return root + name;
}

export function globalName({ object, field, half }: Residence): string {
  return object.name + field.suffix + (half ? `(${half})` : '');
}

/** The globals that hold a field, if it is an input or an output. */
export function residencesOf(object: MemoryObject, field: Field): Residence[] {
  if (!isPointer(field.type)) return [{ object, field }];
  return (['offset', 'object'] as const).map((half) => ({ object, field, half }));
}

/** By the name of each global that is resident in memory. */
export function residencesIn({ objects }: Pick<Program, 'objects'>): ReadonlyMap<string, Residence> {
  if (!objects) return new Map();
  return memoize(residencesByObjects, objects, () => {
    const residences = [...objects.values()].flatMap((object) =>
      fieldsOf(object).flatMap((field) => (field.isGlobal ? residencesOf(object, field) : [])),
    );
    return new Map(residences.map((residence) => [globalName(residence), residence]));
  });
}
