// The objects of one run. A static one is made when it is first touched, so a run pays only for what it uses.
import { fieldsOf, globalName, offsetsOf, type Residence } from '../ir/fields';
import { OUTSIDE, OUTSIDE_BYTES, unsetName } from '../ir/indeterminate';
import { DANGLING_OBJECT, NULL_OBJECT, type Field, type MemoryObject } from '../ir/memory';
import type { State } from '../ir/state';
import { isPointer, OFFSET } from '../ir/types';
import { lookup, memoize } from '../support/lookup';
import { Block } from './block';
import type { Executable } from './executable';
import { FIRST_POINTER, INSTANCE, objectIn, offsetIn, pointerOf, tagOf } from './pointer';

export class Memory {
  /** The automatic blocks that are alive, the innermost call's last. */
  readonly stack: Block[] = [];
  /** The size of those together. */
  stackBytes = 0;
  /** By object, how often it has been allocated. */
  readonly allocations = new Map<number, number>();
  /** How many allocations have taken their bytes from an input. */
  drawn = 0;
  /** The objects of which the run has used bytes that were never set. */
  readonly usedUnset = new Set<number>();
  private readonly byTag = new Map<number, Block>();
  private readonly byKey = new Map<number, Block>();
  private readonly unsetInputs = new Map<number, (readonly [Field, readonly bigint[]])[]>();
  /** By object, an instance that has ended. The next takes over its arrays, which are slow to make. */
  private readonly spares = new Map<number, Block | undefined>();
  private instances = 0;

  constructor(
    private readonly executable: Executable,
    private readonly inputs: State,
  ) {}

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

  allocate(object: MemoryObject, depth: number): void {
    const { number, size } = object;
    const key = keyOf(object, depth);
    let block = this.byKey.get(key);
    if (!block) {
      const spare = this.spares.get(number);
      this.spares.set(number, undefined);
      block = this.add(
        new Block(object, ++this.instances * INSTANCE + number, key, spare?.bytes ?? new Uint8Array(size)),
      );
      block.unset = spare?.unset;
      block.view = spare?.view;
      this.stack.push(block);
      this.stackBytes += size;
    }
    block.bytes.fill(0);
    block.tags = undefined;
    block.plainSize = 0;
    (block.unset ??= new Uint16Array(size)).fill(number);
    const earlier = this.allocations.get(number) ?? 0;
    this.allocations.set(number, earlier + 1);
    for (const [field, values] of this.unsetInputsOf(object)) {
      const { length = 1 } = field;
      if (earlier * length >= values.length) continue;
      this.drawn++;
      writeField(block, field, values.slice(earlier * length, (earlier + 1) * length));
    }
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

  /** What a read finds at an offset that is outside its object. */
  outsideByte(offset: bigint): number {
    return Number(this.inputs.get(OUTSIDE)?.[Number(offset & BigInt(OUTSIDE_BYTES - 1))] ?? 0n);
  }

  noteUse({ unset }: Block, start: number, end: number): void {
    for (let at = start; unset && at < end; at++) if (unset[at] !== 0) this.usedUnset.add(unset[at]);
  }

  /** The values of a global that is resident in memory. */
  valuesOf({ object, field, half }: Residence): bigint[] {
    const block = this.staticBlock(object);
    const offsetAt = offsetsOf(object, field);
    return Array.from({ length: field.length ?? 1 }, (_, element) => {
      const offset = offsetAt(element);
      if (half === 'object') return BigInt(objectIn(this.keyOf(block.tags?.[offset] ?? NULL_OBJECT)));
      return block.read(offset, half ? OFFSET : field.type);
    });
  }

  setValues({ object, field, half }: Residence, values: readonly bigint[]): void {
    const block = this.staticBlock(object);
    if (half !== 'object') return writeField(block, field, values);
    const offsetAt = offsetsOf(object, field);
    values.forEach((number, element) => block.mark(offsetAt(element), offsetAt(element) + 8, Number(number)));
  }

  staticBlock({ number }: MemoryObject): Block {
    return this.byTag.get(number) ?? (this.start(number) as Block);
  }

  private start(number: number): Block | undefined {
    const object = this.executable.program.objects?.get(number);
    if (!object || object.owner !== undefined) return undefined;
    const block = this.add(new Block(object, number, number, object.initial?.slice() ?? new Uint8Array(object.size)));
    object.pointers?.forEach((target, offset) => block.mark(offset, offset + 8, target));
    for (const field of fieldsOf(object)) {
      if (!field.isGlobal || isPointer(field.type)) continue;
      const name = globalName({ object, field });
      writeField(block, field, lookup(this.executable.residents, name).initial ?? this.inputs.get(name) ?? []);
    }
    return block;
  }

  private unsetInputsOf(object: MemoryObject): (readonly [Field, readonly bigint[]])[] {
    return memoize(this.unsetInputs, object.number, () =>
      fieldsOf(object).flatMap((field) => {
        const values = this.inputs.get(unsetName(object, field));
        return values ? [[field, values] as const] : [];
      }),
    );
  }

  private add(block: Block): Block {
    this.byTag.set(block.tag, block);
    this.byKey.set(block.key, block);
    return block;
  }

  private remove(position: number): void {
    const [block] = this.stack.splice(position, 1);
    this.spares.set(block.object.number, block);
    block.hasEnded = true;
    block.plainSize = 0;
    this.stackBytes -= block.bytes.length;
    this.byTag.delete(block.tag);
    this.byKey.delete(block.key);
  }
}

export function keyOf({ number, owner }: MemoryObject, depth: number): number {
  return owner === undefined ? number : (depth + 1) * INSTANCE + number;
}

function writeField(block: Block, field: Field, values: readonly bigint[]): void {
  const offsetAt = offsetsOf(block.object, field);
  values.forEach((value, element) => block.write(offsetAt(element), field.type, offsetIn(value)));
}
