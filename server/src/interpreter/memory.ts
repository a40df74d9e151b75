// The objects of one run. A static one is made when it is first touched, so a run pays only for what it uses.
import { pointerTypeIn } from '../ir/addresses';
import { isStatic, withSize } from '../ir/dynamic';
import { fieldsOf, globalName, offsetsOf, type Residence } from '../ir/fields';
import { DANGLING_OBJECT, NULL_OBJECT, type MemoryObject } from '../ir/memory';
import type { State } from '../ir/state';
import { bytesOf, isPointer, offsetType } from '../ir/types';
import { lookup, memoize } from '../support/lookup';
import { Block } from './block';
import type { Executable } from './executable';
import { FIRST_POINTER, INSTANCE, objectIn, pointerOf, tagOf } from './pointer';
import { Supply } from './supply';

/** For the heap, and for one instance of a dynamic object. */
const MAX_DYNAMIC_BYTES = 1 << 24;
/** What a block on the heap counts for, beside its bytes. */
const BLOCK_BYTES = 64;

export class Memory {
  /** The automatic blocks that are alive, the innermost call's last. */
  readonly stack: Block[] = [];
  /** The size of those together. */
  stackBytes = 0;
  readonly supply: Supply;
  private heapBytes = 0;
  /** By automatic object, how many instances it has. */
  private readonly alive: number[] = [];
  private readonly byTag = new Map<number, Block>();
  private readonly byKey = new Map<number, Block>();
  /** By object on the heap: how many keys its instances have had, and those that are free again. */
  private readonly heapKeys = new Map<number, { count: number; readonly free: number[] }>();
  /** By dynamic object, as it was at its latest size. */
  private readonly layouts = new Map<number, MemoryObject>();
  /** By object, an instance that has ended. The next takes over its arrays, which are slow to make. */
  private readonly spares = new Map<number, Block | undefined>();
  private instances = 0;

  constructor(
    private readonly executable: Executable,
    private readonly inputs: State,
  ) {
    this.supply = new Supply(inputs);
  }

  /** Every block that is alive and has been touched. */
  get blocks(): Iterable<Block> {
    return this.byKey.values();
  }

  get blockCount(): number {
    return this.byKey.size;
  }

  /** Undefined for the null pointer, and for a dangling one. */
  blockOf(tag: number): Block | undefined {
    return this.byTag.get(tag) ?? this.start(tag);
  }

  blockWithKey(key: number): Block | undefined {
    return this.byKey.get(key) ?? this.start(key);
  }

  /** For an automatic object, its instance in the call at this depth. */
  addressOf(object: MemoryObject, depth: number): bigint {
    if (object.owner === undefined) return pointerOf(object.number, 0n);
    return pointerOf(this.byKey.get(keyOf(object, depth))?.tag ?? DANGLING_OBJECT, 0n);
  }

  /** What a tag goes by between runs. */
  keyOf(tag: number): number {
    return tag < INSTANCE ? tag : (this.byTag.get(tag)?.key ?? DANGLING_OBJECT);
  }

  /** The value in a form that can be compared with another run's. */
  comparable(value: bigint): bigint {
    return value < FIRST_POINTER ? value : pointerOf(this.keyOf(tagOf(value)), value);
  }

  /** What can be compared of one byte. */
  byteAt({ bytes, tags }: Block, offset: number): number {
    return bytes[offset] + (tags ? 256 * this.keyOf(tags[offset]) : 0);
  }

  /** Whether a dynamic object may have an instance of this size. */
  hasRoomFor(size: number): boolean {
    return this.heapBytes + size <= MAX_DYNAMIC_BYTES;
  }

  allocate(object: MemoryObject, depth: number, size = object.size): void {
    const key = keyOf(object, depth);
    if (object.isDynamic) this.free(object, depth);
    let block = this.byKey.get(key);
    if (!block) {
      this.stack.push((block = this.newInstance(object, key, size)));
      this.stackBytes += size;
      const alive = (this.alive[object.number] = (this.alive[object.number] ?? 0) + 1);
      if (alive > 1) this.supply.noteInstances(object, alive);
    }
    this.makeIndeterminate(block);
  }

  create(object: MemoryObject, size: number): Block {
    const keys = memoize(this.heapKeys, object.number, () => ({ count: 0, free: [] }));
    const block = this.newInstance(object, keys.free.pop() ?? ++keys.count * INSTANCE + object.number, size);
    this.heapBytes += size + BLOCK_BYTES;
    this.makeIndeterminate(block);
    return block;
  }

  destroy(block: Block): void {
    lookup(this.heapKeys, block.object.number).free.push(block.key);
    this.heapBytes -= block.bytes.length + BLOCK_BYTES;
    this.end(block);
  }

  free(object: MemoryObject, depth: number): void {
    const block = this.byKey.get(keyOf(object, depth));
    if (block) this.remove(this.stack.lastIndexOf(block));
  }

  /** Ends the blocks of the call at this depth. */
  leave(depth: number): void {
    const { stack } = this;
    while (stack.length > 0 && stack[stack.length - 1].key >= (depth + 1) * INSTANCE) this.remove(stack.length - 1);
  }

  noteUse({ unset }: Block, start: number, end: number): void {
    for (let at = start; unset && at < end; at++) if (unset[at] !== 0) this.supply.usedUnset.add(unset[at]);
  }

  /** The values of a global that is resident in memory. */
  valuesOf({ object, field, half }: Residence): bigint[] {
    const block = this.staticBlock(object);
    const offsetAt = offsetsOf(object, field);
    return Array.from({ length: field.length ?? 1 }, (_, element) => {
      const offset = offsetAt(element);
      if (half === 'object') return BigInt(objectIn(this.keyOf(block.tags?.[offset] ?? NULL_OBJECT)));
      return block.read(offset, half ? offsetType(field.type) : field.type);
    });
  }

  setValues({ object, field, half }: Residence, values: readonly bigint[]): void {
    const block = this.staticBlock(object);
    if (half !== 'object') return block.writeField(field, values);
    const offsetAt = offsetsOf(object, field);
    values.forEach((number, element) =>
      block.mark(offsetAt(element), offsetAt(element) + bytesOf(field.type), Number(number)),
    );
  }

  staticBlock({ number }: MemoryObject): Block {
    return this.byTag.get(number) ?? (this.start(number) as Block);
  }

  private start(number: number): Block | undefined {
    const object = this.executable.program.objects?.get(number);
    if (!object || !isStatic(object)) return undefined;
    const block = this.add(new Block(object, number, number, object.initial?.slice() ?? new Uint8Array(object.size)));
    object.pointers?.forEach((target, offset) => block.mark(offset, offset + bytesOf(pointerTypeIn(object)), target));
    for (const field of fieldsOf(object)) {
      if (!field.isGlobal || isPointer(field.type)) continue;
      const name = globalName({ object, field });
      block.writeField(field, lookup(this.executable.residents, name).initial ?? this.inputs.get(name) ?? []);
    }
    return block;
  }

  private newInstance(object: MemoryObject, key: number, size: number): Block {
    const { number, isDynamic } = object;
    const spare = this.spares.get(number);
    this.spares.set(number, undefined);
    const reused = spare?.bytes.length === size ? spare : undefined;
    if (isDynamic && this.layouts.get(number)?.size !== size) this.layouts.set(number, withSize(object, size));
    const layout = isDynamic ? lookup(this.layouts, number) : object;
    const block = new Block(layout, ++this.instances * INSTANCE + number, key, reused?.bytes ?? new Uint8Array(size));
    block.unset = reused?.unset;
    block.view = reused?.view;
    return this.add(block);
  }

  private makeIndeterminate(block: Block): void {
    block.bytes.fill(0);
    block.tags = undefined;
    block.plainSize = 0;
    (block.unset ??= new Uint16Array(block.bytes.length)).fill(block.object.number);
    this.supply.fill(block);
  }

  private add(block: Block): Block {
    this.byTag.set(block.tag, block);
    this.byKey.set(block.key, block);
    return block;
  }

  private remove(position: number): void {
    const [block] = this.stack.splice(position, 1);
    this.stackBytes -= block.bytes.length;
    this.alive[block.object.number]--;
    this.end(block);
  }

  private end(block: Block): void {
    this.spares.set(block.object.number, block);
    block.hasEnded = true;
    block.plainSize = 0;
    this.byTag.delete(block.tag);
    this.byKey.delete(block.key);
  }
}

export function keyOf({ number, owner }: MemoryObject, depth: number): number {
  return owner === undefined ? number : (depth + 1) * INSTANCE + number;
}
