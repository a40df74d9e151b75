// What compiled code calls, by these names. A test named `can…` holds only where `Accesses` would find nothing to say.
import { isOnHeap } from '../../ir/dynamic';
import type { BinaryOperator } from '../../ir/expression';
import { positionAt } from '../../ir/fields';
import { DANGLING_OBJECT, NULL_OBJECT, type MemoryObject } from '../../ir/memory';
import { applyBinary } from '../../ir/operators';
import { isBool, signedType, unsignedType } from '../../ir/types';
import { Block } from '../block';
import type { Memory } from '../memory';

const NO_OBJECT: MemoryObject = {
  number: NULL_OBJECT,
  name: '',
  shortName: '',
  size: 0,
  parts: [],
  span: { start: 0, end: 0 },
};
const [I128, U128] = [signedType(128), unsignedType(128)];
const NO_BYTES = new Uint8Array(0);

/** Stands for a tag that has no block. */
function nowhere(tag: number): Block {
  const block = new Block(NO_OBJECT, tag, tag, NO_BYTES);
  block.hasEnded = true;
  return block;
}

export const NULL_BLOCK = nowhere(NULL_OBJECT);
export const DANGLING_BLOCK = nowhere(DANGLING_OBJECT);

export const { imul } = Math;
export { gated, mix } from '../stand-in';

export function blockOf(memory: Memory, tag: number): Block {
  return tag === NULL_OBJECT ? NULL_BLOCK : (memory.blockOf(tag) ?? nowhere(tag));
}

export function keyIn(block: Block): number {
  return block.hasEnded && block !== NULL_BLOCK ? DANGLING_OBJECT : block.key;
}

export function join(low: number, high: number, signed: boolean): bigint {
  return (BigInt(signed ? high : high >>> 0) << 32n) | BigInt(low >>> 0);
}

export function lowOf(value: bigint): number {
  return Number(BigInt.asIntN(32, value));
}

export function highOf(value: bigint): number {
  return lowOf(value >> 32n);
}

/** The product of the low words is off by at most 2^11 as a double, so rounding finds its upper half. */
export function productHigh(low: number, high: number, otherLow: number, otherHigh: number): number {
  const carry = (((low >>> 0) * (otherLow >>> 0) - (imul(low, otherLow) >>> 0)) * 2 ** -32 + 0.5) | 0;
  return (carry + imul(low, otherHigh) + imul(high, otherLow)) | 0;
}

/** What a word becomes in a shift by 0 to 64. */
export function shiftLeft(word: number, below: number, count: number): number {
  if (count < 32) return count === 0 ? word : (word << count) | (below >>> (32 - count));
  return count < 64 ? below << (count - 32) : 0;
}

export function shiftRight(word: number, above: number, fill: number, count: number): number {
  if (count < 32) return count === 0 ? word : (word >>> count) | (above << (32 - count));
  if (count === 32) return above;
  return count < 64 ? (above >>> (count - 32)) | (fill << (64 - count)) : fill;
}

/** For the rare operators on long integers. */
export function applyLong(operator: BinaryOperator, left: bigint, right: bigint, signed: boolean): bigint {
  const type = signed ? I128 : U128;
  return applyBinary(operator, left, right, type, type);
}

export function canDestroy(block: Block, low: number, high: number): boolean {
  return (low | high) === 0 && (block === NULL_BLOCK || (!block.hasEnded && isOnHeap(block.object)));
}

export function canLocate(block: Block): boolean {
  return !block.hasEnded && block.object.unknownBecause === undefined;
}

export function canReach(block: Block, start: number, high: number, length: number): boolean {
  return (
    high === 0 &&
    start >= 0 &&
    start + length <= block.bytes.length &&
    !block.hasEnded &&
    block.object.refusal === undefined
  );
}

/** Also notes the use of bytes that were never set. */
export function canRead(memory: Memory, block: Block, start: number, high: number, length: number): boolean {
  if (!canReach(block, start, high, length)) return false;
  survey(block, start + length);
  const { tags, unset } = block;
  if (tags !== undefined) for (let at = start; at < start + length; at++) if (tags[at] !== NULL_OBJECT) return false;
  if (unset !== undefined) memory.noteUse(block, start, start + length);
  return true;
}

export function canWrite(
  block: Block,
  start: number,
  high: number,
  length: number,
  isInitialisation: boolean,
  isOfBool: boolean,
): boolean {
  if (!canReach(block, start, high, length) || (block.object.isReadOnly === true && !isInitialisation)) return false;
  if (block.holdsBools && !isOfBool)
    for (let at = start; at < start + length; at++) if (isBool(positionAt(block.object, at).field.type)) return false;
  return true;
}

/** The block of the pointer that is stored here. Undefined if there is anything unusual about it. */
export function pointee(memory: Memory, block: Block, start: number, high: number, size: number): Block | undefined {
  if (!canReach(block, start, high, size)) return undefined;
  const { tags } = block;
  const view = survey(block, start);
  const tag = tags?.[start] ?? NULL_OBJECT;
  for (let at = start + 1; tags && at < start + size; at++) if (tags[at] !== tag) return undefined;
  memory.noteUse(block, start, start + size);
  if (tag === NULL_OBJECT)
    return (view.getInt32(start) | view.getInt32(start + size - 4)) === 0 ? NULL_BLOCK : DANGLING_BLOCK;
  const found = memory.blockOf(tag);
  return found?.object.unknownBecause === undefined ? found : undefined;
}

/** Lets the next accesses up to `end` take the short way, if they can. */
function survey(block: Block, end: number): DataView {
  const { bytes, tags, unset } = block;
  let size = block.plainSize;
  if (tags === undefined && unset === undefined) size = bytes.length;
  else
    while (
      size < end &&
      (tags === undefined || tags[size] === NULL_OBJECT) &&
      (unset === undefined || unset[size] === 0)
    )
      size++;
  block.plainSize = size;
  return (block.view ??= new DataView(bytes.buffer, bytes.byteOffset, bytes.length));
}

/** Before a scalar is written. */
export function markPlain(block: Block, start: number, end: number): void {
  const { tags, unset } = block;
  if (unset !== undefined) for (let at = start; at < end; at++) unset[at] = 0;
  if (tags !== undefined) for (let at = start; at < end; at++) tags[at] = NULL_OBJECT;
  survey(block, end);
}
