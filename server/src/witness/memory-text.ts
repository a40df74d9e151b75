// Pointers and places in memory, in C's words.
import type { Block } from '../interpreter/block';
import type { Machine } from '../interpreter/machine';
import { keyOf } from '../interpreter/memory';
import { INSTANCE, objectIn, offsetIn, pointerOf, tagOf } from '../interpreter/pointer';
import { isOnHeap } from '../ir/dynamic';
import { elementName, positionAt, residencesIn } from '../ir/fields';
import { NULL_OBJECT, type Field, type MemoryObject } from '../ir/memory';
import type { Program } from '../ir/program';
import { bytesOf, formatValue, isPointer, offsetType, type ScalarType } from '../ir/types';

/** Where a pointer of a run leads, if its object is alive. */
export interface Target {
  readonly block: Block;
  readonly start: number;
}

export function targetOf({ memory }: Machine, pointer: bigint): Target | undefined {
  const block = memory.blockOf(tagOf(pointer));
  return block && { block, start: Number(offsetIn(pointer)) };
}

export function isInside({ block, start }: Target, length: number): boolean {
  return start >= 0 && start + length <= block.bytes.length;
}

/** A pointer must be in the form that is compared between runs. */
export function formatScalar({ objects }: Program, value: bigint, type: ScalarType): string {
  if (!isPointer(type)) return formatValue(value, type);
  const [number, offset] = [objectIn(tagOf(value)), offsetIn(value)];
  const object = objects?.get(number);
  if (!object) return number !== NULL_OBJECT ? 'a dangling pointer' : offset === 0n ? 'NULL' : `NULL + ${offset}`;
  const name = isOnHeap(object) ? nameOnHeap(object, tagOf(value)) : object.name;
  const elementSize = object.isDynamic ? object.size : object.elementSize;
  if (elementSize && offset % BigInt(elementSize) === 0n) return `&${name}[${offset / BigInt(elementSize)}]`;
  return offset === 0n ? `&${name}` : `(char *)&${name} + ${offset}`;
}

/** A variable of another call goes by that call's name too. */
export function nameOfBlock({ frame }: Pick<Machine, 'frame'>, { object, key }: Block): string {
  if (isOnHeap(object)) return nameOnHeap(object, key);
  return object.owner !== undefined && key === keyOf(object, frame.depth) ? object.shortName : object.name;
}

/** Instances that are alive together are numbered. */
function nameOnHeap({ shortName }: MemoryObject, key: number): string {
  return `(${shortName}${key >= 2 * INSTANCE ? ` #${Math.floor(key / INSTANCE)}` : ''})`;
}

/** The element that the target is in, or how far outside its object it is. */
export function nameOfTarget(machine: Pick<Machine, 'frame'>, target: Target): string {
  const { block, start } = target;
  const root = nameOfBlock(machine, block);
  if (!isInside(target, 1)) {
    const { elementSize } = block.object;
    return elementSize && start % elementSize === 0 ? `${root}[${start / elementSize}]` : `byte ${start} of ${root}`;
  }
  const { field, element, byte } = positionAt(block.object, start);
  return `${byte > 0 ? `byte ${byte} of ` : ''}${elementName(root, field, element)}`;
}

/** The element of a field that starts at an offset, in the form that is compared between runs. */
export function elementAt({ memory }: Machine, block: Block, { type }: Field, offset: number): bigint {
  // The other run's instance of a dynamic object may be shorter.
  if (offset + bytesOf(type) > block.bytes.length) return 0n;
  if (!isPointer(type)) return block.read(offset, type);
  return pointerOf(memory.keyOf(block.tags?.[offset] ?? NULL_OBJECT), block.read(offset, offsetType(type)));
}

/** Whether so many bytes are just one element. */
export function isOneElement(target: Target, size: number): boolean {
  const position = isInside(target, size) ? positionAt(target.block.object, target.start) : undefined;
  return position?.byte === 0 && bytesOf(position.field.type) === size;
}

/** One element of a global, which may be a slice, or a field of each struct in an array. */
export function nameOfElement(program: Program, global: string, element: number): string {
  const residence = residencesIn(program).get(global);
  if (!residence) return `${global}[${element}]`;
  return elementName(residence.object.name, residence.field, element) + (residence.half ? `(${residence.half})` : '');
}
