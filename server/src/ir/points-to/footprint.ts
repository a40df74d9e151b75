// Which fields of an object an access may touch.
import { isUnbounded } from '../dynamic';
import { endOf, fieldsOf, offsetsOf, partIndexAt, repeatsAround } from '../fields';
import type { Field, MemoryObject, Part } from '../memory';
import { ANY, between, exactly, gcd, remainders, sum, within, type StridedInterval } from './strided-interval';

/** For `size` bytes at any of the offsets. A field may come more than once. */
export function fieldsTouched(parts: readonly Part[], offsets: StridedInterval, size: number): Field[] {
  const fields: Field[] = [];
  for (const part of partsBetween(parts, offsets.low, offsets.high + size - 1)) {
    const touching = within(offsets, part.offset - size + 1, endOf(part) - 1);
    if (!touching) continue;
    if (part.kind === 'field') fields.push(part);
    else {
      const starts = remainders(sum(touching, exactly(-part.offset)), part.stride);
      // An access may run on into the next element.
      for (const from of [starts, sum(starts, exactly(-part.stride))])
        for (const field of fieldsTouched(part.parts, from, size)) fields.push(field);
    }
  }
  return fields;
}

/** As `fieldsTouched`, but the few elements that stand for an array of any length stand for every one of it. */
export function fieldsReached(object: MemoryObject, offsets: StridedInterval, size: number): Field[] {
  const { parts, extent } = object;
  if (isUnbounded(object)) {
    const two: Part = { kind: 'repeat', offset: 0, count: 2, stride: object.size, parts };
    return size >= object.size ? fieldsOf(object) : fieldsTouched([two], remainders(offsets, object.size), size);
  }
  const touched = fieldsTouched(parts, offsets, size);
  if (!extent || offsets.high + size <= extent.offset) return touched;
  return [...touched, ...fieldsTouched(parts, exactly(extent.offset), object.size - extent.offset)];
}

/** Those that hold a byte from `first` to `last`. */
export function partsBetween(parts: readonly Part[], first: number, last: number): readonly Part[] {
  return parts.slice(partIndexAt(parts, first), partIndexAt(parts, last) + 1);
}

/** Where the runs of a field's adjacent elements start. */
export function runsOf(object: MemoryObject, field: Field): StridedInterval {
  const offsetAt = offsetsOf(object, field);
  const stride = repeatsAround(object, field).reduce((common, each) => gcd(common, each.stride), 0);
  if (isUnbounded(object)) return { ...ANY, base: offsetAt(0), stride: gcd(stride, object.size) };
  return between(offsetAt(0), offsetAt((field.length ?? 1) - field.count), stride);
}
