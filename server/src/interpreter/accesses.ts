// Executes the statements that use memory, with every check of `ir/access.ts`.
import {
  accessProblem,
  badFree,
  danglingAccess,
  ENDED_ADDRESS,
  FORGED_POINTER,
  MIXED_POINTER,
  NOT_A_BOOL,
  NULL_ACCESS,
  outsideAccess,
  POINTER_AS_BYTES,
  unsupported,
  type AccessProblem,
} from '../ir/access';
import { pointerTypeIn } from '../ir/addresses';
import { isOnHeap } from '../ir/dynamic';
import { positionAt } from '../ir/fields';
import { DANGLING_OBJECT, NULL_OBJECT, type ByteRange, type MemoryObject } from '../ir/memory';
import { outsidePadding } from '../ir/ranges';
import type { Program } from '../ir/program';
import { bytesOf, isBool, isPointer, offsetType, readBytes, type ScalarType } from '../ir/types';
import { Block } from './block';
import type { Memory } from './memory';
import { objectIn, offsetIn, pointerOf, tagOf } from './pointer';

/** Stops the run. */
export class AccessError extends Error {
  constructor(readonly problem: AccessProblem) {
    super(problem.message);
  }
}

export interface Address {
  readonly pointer: bigint;
  readonly isSizeKnown: boolean;
  readonly isInitialisation?: boolean;
}

/** Where an access lands. For a read that is not wholly inside its object, it is a copy of what the read finds. */
interface Landing {
  readonly block: Block;
  readonly start: number;
}

export class Accesses {
  constructor(
    private readonly program: Program,
    private readonly memory: Memory,
    /** Told of each read outside its object, which the run goes on past. */
    private readonly onOutside: (problem: AccessProblem) => void,
  ) {}

  load(from: Address, type: ScalarType, allowsUnknown = false): bigint {
    const size = bytesOf(type);
    const { block, start } = this.source(from, size, false);
    this.memory.noteUse(block, start, start + size);
    if (isPointer(type)) return this.loadPointer(block, start, type, allowsUnknown);
    const isTagged = block.tags?.subarray(start, start + size).some((tag) => tag !== NULL_OBJECT);
    const bytes = !isTagged
      ? undefined
      : Uint8Array.from({ length: size }, (_, at) => this.plainByte(block, start + at));
    if (isBool(type) && (bytes?.[0] ?? block.bytes[start]) > 1) throw new AccessError(NOT_A_BOOL);
    return bytes ? readBytes(bytes, 0, type) : block.read(start, type);
  }

  store(to: Address, type: ScalarType, value: bigint): void {
    const size = bytesOf(type);
    const { block, start } = this.target(to, size);
    block.write(start, type, value);
    block.mark(start, start + size, isPointer(type) ? tagOf(value) : NULL_OBJECT);
    requireBools(block, start, start + size);
  }

  fill(to: Address, value: bigint, length: number): void {
    if (length === 0) return;
    const { block, start } = this.target(to, length);
    block.bytes.fill(Number(value), start, start + length);
    block.mark(start, start + length);
    requireBools(block, start, start + length);
  }

  /** The bytes of `padding`, if it is given, and those of the source object's, are left as they are. */
  copy(to: Address, from: Address, length: number, padding?: readonly ByteRange[]): void {
    if (length === 0) return;
    const target = this.target(to, length);
    const source = this.source(from, length, true);
    for (const { start, end } of copiedRanges(source.block.object, from.pointer, length, padding))
      target.block.copyFrom(source.block, source.start + start, target.start + start, end - start);
    requireBools(target.block, target.start, target.start + length);
  }

  /** How many bytes are equal before the first that differ, and the difference of those. */
  compare(
    left: Address,
    right: Address,
    length: number,
    refusesPointers = false,
  ): { equal: number; difference: number } {
    if (length === 0) return { equal: 0, difference: 0 };
    const sides = [left, right].map((address) => ({ ...this.check(address, length, false), address }));
    const [first, second] = sides.map(({ problem }) => problem);
    // With neither range inside its object, nothing bounds the length.
    if (first && second) throw new AccessError(first);
    for (const problem of [first, second]) if (problem) this.onOutside(problem);
    for (let equal = 0; equal < length; equal++) {
      const [one, other] = sides.map(({ block, start, address }) => {
        const at = start + equal;
        if (at < 0 || at >= block.bytes.length)
          return this.memory.supply.outsideByte(offsetIn(address.pointer) + BigInt(equal));
        this.memory.noteUse(block, at, at + 1);
        if (refusesPointers && block.tags?.[at]) throw new AccessError(POINTER_AS_BYTES);
        return this.plainByte(block, at);
      });
      if (one !== other) return { equal, difference: one - other };
    }
    return { equal: length, difference: 0 };
  }

  disclose(from: Address, length: number): Uint8Array {
    if (length === 0) return new Uint8Array();
    const landing = this.check(from, length, false);
    // Nothing else bounds the length.
    if (landing.problem) throw new AccessError(landing.problem);
    const { block, start } = landing;
    this.memory.noteUse(block, start, start + length);
    return block.bytes.subarray(start, start + length);
  }

  destroy(pointer: bigint, isCheckOnly = false): void {
    if (pointer === 0n) return;
    const { policy, objects } = this.program;
    const tag = tagOf(pointer);
    const [block, object] = [this.memory.blockOf(tag), objects?.get(objectIn(tag))];
    if (this.mayBeForged(tag)) throw new AccessError(FORGED_POINTER);
    const refusal = object?.unknownBecause ?? object?.refusal;
    if (refusal !== undefined) throw new AccessError(unsupported(refusal));
    if (!block || !isOnHeap(block.object) || offsetIn(pointer) !== 0n)
      throw new AccessError(badFree(policy, object, !block));
    if (!isCheckOnly) this.memory.destroy(block);
  }

  locate(pointer: bigint): bigint {
    const tag = tagOf(pointer);
    if (tag === NULL_OBJECT || tag === DANGLING_OBJECT) return BigInt.asUintN(64, pointer);
    const block = this.memory.blockOf(tag);
    if (!block) throw new AccessError(ENDED_ADDRESS);
    if (block.object.unknownBecause !== undefined) throw new AccessError(POINTER_AS_BYTES);
    return BigInt.asUintN(64, this.memory.supply.baseOf(block) + pointer);
  }

  /** A byte as an integer sees it. */
  private plainByte(block: Block, at: number): number {
    const { tags, bytes, object } = block;
    if (!tags?.[at]) return bytes[at];
    this.memory.supply.readsPointerBytes = true;
    const type = pointerTypeIn(object);
    const start = at - (at % bytesOf(type));
    for (let each = start; each < start + bytesOf(type); each++)
      if (tags[each] !== tags[at]) throw new AccessError(POINTER_AS_BYTES);
    const address = this.locate(pointerOf(tags[at], block.read(start, offsetType(type))));
    return Number((address >> BigInt(8 * (at - start))) & 0xffn);
  }

  /** Once a run knows an address, bytes with no tag may spell a pointer that a real machine would follow. */
  private mayBeForged(tag: number): boolean {
    return tag === DANGLING_OBJECT && this.memory.supply.bases.size > 0;
  }

  private loadPointer(block: Block, start: number, type: ScalarType, allowsUnknown: boolean): bigint {
    const { memory } = this;
    const { tags } = block;
    const tag = tags?.[start] ?? NULL_OBJECT;
    for (let at = start + 1; tags && at < start + bytesOf(type); at++)
      if (tags[at] !== tag && memory.keyOf(tags[at]) !== memory.keyOf(tag)) throw new AccessError(MIXED_POINTER);
    const unknownBecause = this.program.objects?.get(tag)?.unknownBecause;
    if (unknownBecause !== undefined && !allowsUnknown) throw new AccessError(unsupported(unknownBecause));
    const offset = block.read(start, offsetType(type));
    return pointerOf(tag === NULL_OBJECT && offset !== 0n ? DANGLING_OBJECT : tag, offset);
  }

  private target(to: Address, length: number): Landing {
    const landing = this.check(to, length, !to.isInitialisation);
    if (landing.problem) throw new AccessError(landing.problem);
    return landing;
  }

  /** A scalar that is partly outside is all indeterminate, but a range `keepsInside` what is inside. */
  private source(from: Address, length: number, keepsInside: boolean): Landing {
    const landing = this.check(from, length, false);
    const { block, start, problem } = landing;
    if (!problem) return landing;
    this.onOutside(problem);
    const offset = offsetIn(from.pointer);
    const bytes = Uint8Array.from({ length }, (_, at) => this.memory.supply.outsideByte(offset + BigInt(at)));
    const found = new Block(block.object, block.tag, block.key, bytes);
    const [first, end] = [Math.max(start, 0), Math.min(start + length, block.bytes.length)];
    if (keepsInside && first < end) found.copyFrom(block, first, first - start, end - first);
    return { block: found, start: 0 };
  }

  /** Throws for every problem but a range outside the object that a real machine would run past. */
  private check(
    { pointer, isSizeKnown }: Address,
    length: number,
    isWrite: boolean,
  ): Landing & { problem?: AccessProblem } {
    const { policy, objects } = this.program;
    const tag = tagOf(pointer);
    if (tag === NULL_OBJECT) throw new AccessError(NULL_ACCESS);
    if (this.mayBeForged(tag)) throw new AccessError(FORGED_POINTER);
    const block = this.memory.blockOf(tag);
    if (!block) throw new AccessError(danglingAccess(policy, objects?.get(objectIn(tag))));
    const refusal = accessProblem(policy, block.object, isWrite);
    if (refusal) throw new AccessError(refusal);
    const start = Number(offsetIn(pointer));
    if (start >= 0 && start + length <= block.bytes.length) return { block, start };
    const reach = start >= 0 ? { object: block.object, bytes: start + length } : undefined;
    const problem = { ...outsideAccess(policy, block.object, isSizeKnown), reach };
    if (problem.reason !== 'undefined') throw new AccessError(problem);
    return { block, start, problem };
  }
}

/** The bytes of a copy that it takes from its source, counted from the copy's start. */
export function copiedRanges(
  source: MemoryObject,
  from: bigint,
  length: number,
  padding: readonly ByteRange[] | undefined,
): ByteRange[] {
  return padding ? outsidePadding(length, padding, source, Number(offsetIn(from))) : [{ start: 0, end: length }];
}

function requireBools({ object, bytes, holdsBools }: Block, start: number, end: number): void {
  if (!holdsBools) return;
  for (let at = start; at < end; at++)
    if (bytes[at] > 1 && isBool(positionAt(object, at).field.type)) throw new AccessError(NOT_A_BOOL);
}
