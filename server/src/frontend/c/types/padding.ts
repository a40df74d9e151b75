// The bytes of a type that belong to no member, and the array that may run on past a struct's end.
import type { ByteRange } from '../../../ir/memory';
import { complement, shifted } from '../../../ir/ranges';
import { memoize } from '../../../support/lookup';
import type { Span } from '../../../support/source';
import { innermostElement, isUnsized, sizeOfType, type ArrayType, type CType, type Layout, type Member } from './ctype';

const paddings = new WeakMap<Layout, readonly ByteRange[]>();
const spareBits = new WeakMap<Layout, ReadonlyMap<number, number>>();

export function sizeOfMember({ type, firstBit }: Member, at: Span): number {
  if (firstBit !== undefined && type.kind === 'integer') return Math.ceil((firstBit + (type.bitWidth ?? 0)) / 8);
  return isUnsized(type) ? 0 : sizeOfType(type, at);
}

/** In a union, those that are padding whichever member it holds. */
export function paddingOf(type: CType, at: Span): readonly ByteRange[] {
  if (type.kind === 'array') {
    const inner = paddingOf(type.of, at);
    if (inner.length === 0) return [];
    const size = sizeOfType(type.of, at);
    return Array.from({ length: type.length ?? 0 }, (_, index) => shifted(inner, index * size)).flat();
  }
  if (type.kind !== 'record') return [];
  const layout = type.layout(at);
  return memoize(paddings, layout, () => {
    const used = layout.members.flatMap((member) =>
      shifted(complement(paddingOf(member.type, at), sizeOfMember(member, at)), member.offset),
    );
    return complement(used, layout.size);
  });
}

/** Of a bit-field: the bits that it has of each of its bytes. */
export function masksOf(firstBit: number, width: number): number[] {
  const mask = ((1n << BigInt(width)) - 1n) << BigInt(firstBit);
  return Array.from({ length: Math.ceil((firstBit + width) / 8) }, (_, byte) =>
    Number((mask >> BigInt(8 * byte)) & 255n),
  );
}

/** By the offset of each byte that bit-fields use only in part: the bits that none of them uses. */
export function spareBitsOf(type: CType, at: Span): ReadonlyMap<number, number> {
  if (type.kind === 'array') {
    const [inner, size] = [[...spareBitsOf(type.of, at)], sizeOfType(type.of, at)];
    const length = inner.length > 0 ? (type.length ?? 0) : 0;
    const elements = Array.from({ length }, (_, index) =>
      inner.map(([byte, bits]) => [index * size + byte, bits] as const),
    );
    return new Map(elements.flat());
  }
  if (type.kind !== 'record') return new Map();
  const layout = type.layout(at);
  return memoize(spareBits, layout, () => {
    const own = layout.members.map((member): [Member, ReadonlyMap<number, number>] => [
      member,
      member.type.kind === 'integer' && member.firstBit !== undefined
        ? new Map(masksOf(member.firstBit, member.type.bitWidth ?? 0).map((mask, byte) => [byte, 255 & ~mask]))
        : spareBitsOf(member.type, at),
    ]);
    const spare = new Map<number, number>();
    for (const [{ offset }, bytes] of own)
      for (const [byte, bits] of bytes) spare.set(offset + byte, bits & (spare.get(offset + byte) ?? 255));
    // Another member of a union may use all of such a byte.
    for (const [member, bytes] of type.isUnion && spare.size > 0 ? own : [])
      for (const { start, end } of complement(paddingOf(member.type, at), sizeOfMember(member, at)))
        for (const byte of spare.keys()) if (byte >= start && byte < end && !bytes.has(byte)) spare.delete(byte);
    return new Map([...spare].filter(([, bits]) => bits !== 0));
  });
}

/** Whether the type, or a member of it at any depth, is one that `matches`. */
export function holds(type: CType, matches: (part: CType) => boolean, at: Span): boolean {
  const element = innermostElement(type);
  if (matches(element)) return true;
  return element.kind === 'record' && element.layout(at).members.some((member) => holds(member.type, matches, at));
}

/** A struct's last array, if it has no size or at most one element: code may use it as longer. */
export interface TrailingArray {
  readonly type: ArrayType;
  readonly offset: number;
  /** The fields that lead to it. */
  readonly path: readonly string[];
}

export function trailingArrayOf(type: CType, at: Span): TrailingArray | undefined {
  const last = type.kind === 'record' && !type.isUnion ? type.layout(at).members.at(-1) : undefined;
  if (!last) return undefined;
  const own = last.name === undefined ? [] : [last.name];
  if (last.type.kind === 'array')
    return (last.type.length ?? 0) <= 1 ? { type: last.type, offset: last.offset, path: own } : undefined;
  const inner = trailingArrayOf(last.type, at);
  return inner && { type: inner.type, offset: last.offset + inner.offset, path: [...own, ...inner.path] };
}

/** The struct as it lies in `size` bytes, with its trailing array running to their end. */
export function stretched(type: CType, size: number, at: Span): CType {
  if (type.kind === 'array') return { ...type, length: Math.floor(size / (sizeOfType(type.of, at) || Infinity)) };
  if (type.kind !== 'record') return type;
  const { members, alignment, depth } = type.layout(at);
  const last = members[members.length - 1];
  const layout = {
    members: members.with(-1, { ...last, type: stretched(last.type, size - last.offset, at) }),
    size,
    alignment,
    depth,
  };
  return { ...type, layout: () => layout };
}
