import type { ByteRange, MemoryObject } from './memory';

/** The bytes from 0 up to `length` that none of the ranges holds. They may overlap, and come in any order. */
export function complement(ranges: readonly ByteRange[], length: number): ByteRange[] {
  const gaps: ByteRange[] = [];
  let covered = 0;
  for (const { start, end } of ranges.toSorted((first, second) => first.start - second.start)) {
    if (start >= length || end <= start) continue;
    if (start > covered) gaps.push({ start: covered, end: start });
    covered = Math.max(covered, end);
  }
  return covered < length ? [...gaps, { start: covered, end: length }] : gaps;
}

export function shifted(ranges: readonly ByteRange[], by: number): ByteRange[] {
  return ranges.map(({ start, end }) => ({ start: start + by, end: end + by }));
}

/** What a copy from `offset` in `source` takes if it leaves padding out, counted from the copy's start. */
export function outsidePadding(
  length: number,
  padding: readonly ByteRange[],
  source: MemoryObject,
  offset: number,
): ByteRange[] {
  return complement([...padding, ...shifted(source.padding ?? [], -offset)], length);
}
