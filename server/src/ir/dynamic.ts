// Objects whose instances each have a size of their own.
import type { Field, MemoryObject, Part } from './memory';
import { bytesOf, isBool, U8 } from './types';

export function isOnHeap({ isDynamic, owner }: MemoryObject): boolean {
  return isDynamic === true && owner === undefined;
}

/** Whether it has one instance, which is there when the run starts. */
export function isStatic({ isDynamic, owner }: MemoryObject): boolean {
  return !isDynamic && owner === undefined;
}

/** Whether its parts are those of one element of many. */
export function isUnbounded({ isDynamic, instance }: MemoryObject): boolean {
  return isDynamic === true && !instance;
}

/** No instance has fewer bytes. */
export function leastSize({ isDynamic, instance, size }: MemoryObject): number {
  return !isDynamic || instance?.hasExactSize ? size : 0;
}

/** The layout of an instance of so many bytes: whole elements, then plain bytes. Its bools are plain bytes too. */
export function withSize(object: MemoryObject, size: number): MemoryObject {
  const stride = object.size;
  const count = stride === 0 ? 0 : Math.floor(size / stride);
  const rest = size - count * stride;
  const parts = count === 0 ? [] : elementsOf(object, count);
  if (rest > 0) {
    const [offset, steps] = [size - rest, ['(end)', { first: 0, count: rest }]];
    parts.push({ kind: 'field', offset, type: U8, count: rest, length: rest, suffix: '(end)', steps });
  }
  return { ...object, size, parts, elementSize: stride, padding: undefined };
}

function elementsOf({ parts, size: stride, owner }: MemoryObject, count: number): Part[] {
  const [first] = parts;
  const isOneField = first.kind === 'field' && first.count * bytesOf(first.type) === stride;
  const isRecord = count === 1 && owner === undefined && (!isOneField || first.steps.length > 0);
  const repeated = (field: Field): Field => ({
    ...field,
    type: isBool(field.type) ? U8 : field.type,
    ...(!isRecord && { length: (field.length ?? 1) * count, steps: [{ first: 0, count }, ...field.steps] }),
  });
  const copied = (part: Part): Part =>
    part.kind === 'field' ? repeated(part) : { ...part, parts: part.parts.map(copied) };
  if (isRecord) return parts.map(copied);
  if (isOneField) return [{ ...repeated(first), count: first.count * count }];
  return [{ kind: 'repeat', offset: 0, count, stride, parts: parts.map(copied) }];
}

/** As a message speaks of it. */
export function describeObject(object: MemoryObject): string {
  return isOnHeap(object) ? `the memory from ${object.shortName}` : `'${object.shortName}'`;
}
