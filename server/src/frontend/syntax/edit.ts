// Finds the one edit between two texts, for Tree-sitter's incremental parsing.
import { Edit, type Point } from 'web-tree-sitter';

const COMPARED_AT_ONCE = 256;

export function splitsCharacter(text: string, offset: number): boolean {
  return (text.codePointAt(offset - 1) ?? 0) > 0xffff;
}

/** All between the common prefix and the common suffix of two texts. */
export function editBetween(before: string, after: string): Edit {
  const shorter = Math.min(before.length, after.length);
  let prefix = commonLength(shorter, (from, to) => before.slice(from, to) === after.slice(from, to));
  if (splitsCharacter(before, prefix) || splitsCharacter(after, prefix)) prefix--;
  const tail = (text: string, from: number, to: number): string => text.slice(text.length - to, text.length - from);
  let suffix = commonLength(shorter - prefix, (from, to) => tail(before, from, to) === tail(after, from, to));
  if (splitsCharacter(before, before.length - suffix) || splitsCharacter(after, after.length - suffix)) suffix--;
  const oldEndIndex = before.length - suffix;
  const newEndIndex = after.length - suffix;
  return new Edit({
    startIndex: prefix,
    oldEndIndex,
    newEndIndex,
    startPosition: pointAt(before, prefix),
    oldEndPosition: pointAt(before, oldEndIndex),
    newEndPosition: pointAt(after, newEndIndex),
  });
}

function commonLength(limit: number, agree: (from: number, to: number) => boolean): number {
  let length = 0;
  for (const step of [COMPARED_AT_ONCE, 1])
    while (length + step <= limit && agree(length, length + step)) length += step;
  return length;
}

/** For Tree-sitter, only LF ends a row. */
function pointAt(text: string, offset: number): Point {
  let row = 0;
  let rowStart = 0;
  for (let end = text.indexOf('\n'); end >= 0 && end < offset; end = text.indexOf('\n', rowStart)) {
    row++;
    rowStart = end + 1;
  }
  return { row, column: offset - rowStart };
}

export function offsetAt(text: string, point: Point): number {
  let rowStart = 0;
  for (let row = 0; row < point.row; row++) rowStart = text.indexOf('\n', rowStart) + 1;
  return rowStart + point.column;
}
