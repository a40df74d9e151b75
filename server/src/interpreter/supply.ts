// Gives a run the inputs of which it may need any number, and zeros once they are used up. It notes what the run needs.
import { baseOf } from '../ir/addresses';
import type { Coverage } from '../ir/coverage';
import { isOnHeap } from '../ir/dynamic';
import { fieldsOf } from '../ir/fields';
import { basesName, OUTSIDE, OUTSIDE_BYTES, unsetBytesName, unsetName } from '../ir/indeterminate';
import type { Field, MemoryObject } from '../ir/memory';
import type { State } from '../ir/state';
import { lookup, memoize } from '../support/lookup';
import type { Block } from './block';

export class Supply {
  /** Grows whenever the run moves on in an input. Two states with different counts may go on differently. */
  taken = 0;
  /** By the name of a stream, or of an `opaque` statement's results, how many values the run has had. */
  readonly draws = new Map<string, number>();
  /** By object, how many of its instances reach to the last one that was located. */
  readonly bases = new Map<number, number>();
  /** The objects of which the run has used bytes that were never set. */
  readonly usedUnset = new Set<number>();
  readsPointerBytes = false;
  /** By object, how often it has been allocated. */
  private readonly allocations = new Map<number, number>();
  private readonly instances = new Map<number, number>();
  private readonly sizes = new Map<number, number>();
  private readonly unsetInputs = new Map<number, (readonly [Field, readonly bigint[]])[]>();

  constructor(private readonly inputs: State) {}

  /** Gives how many values came before. */
  count(name: string): number {
    const position = this.draws.get(name) ?? 0;
    this.draws.set(name, position + 1);
    return position;
  }

  draw(stream: string): bigint {
    const position = this.count(stream);
    const value = this.inputs.get(stream)?.at(position);
    if (value !== undefined) this.taken++;
    return value ?? 0n;
  }

  /** For a block of zeros that has just been allocated. */
  fill(block: Block): void {
    const { object, bytes } = block;
    const { number } = object;
    const ordinal = (block.ordinal = this.allocations.get(number) ?? 0);
    this.allocations.set(number, ordinal + 1);
    block.base = undefined;
    if (this.bases.has(number)) this.taken++;
    if (object.isDynamic) {
      this.sizes.set(number, Math.max(bytes.length, this.sizes.get(number) ?? 0));
      if (isOnHeap(object)) this.noteInstances(object, ordinal + 1);
      const values = this.inputs.get(unsetBytesName(object, ordinal));
      if (values) this.taken++;
      return void (values && bytes.set(values.slice(0, bytes.length).map(Number)));
    }
    for (const [field, values] of this.unsetInputsOf(object)) {
      const { length = 1 } = field;
      if (ordinal * length >= values.length) continue;
      this.taken++;
      block.writeField(field, values.slice(ordinal * length, (ordinal + 1) * length));
    }
  }

  noteInstances({ number }: MemoryObject, count: number): void {
    this.instances.set(number, Math.max(count, this.instances.get(number) ?? 0));
  }

  baseOf(block: Block): bigint {
    if (block.base !== undefined) return block.base;
    const { object, ordinal } = block;
    this.taken++;
    this.bases.set(object.number, Math.max(ordinal + 1, this.bases.get(object.number) ?? 0));
    return (block.base = baseOf(object, ordinal, this.inputs.get(basesName(object))?.[ordinal] ?? 0n));
  }

  /** What a read finds at an offset that is outside its object. */
  outsideByte(offset: bigint): number {
    return Number(this.inputs.get(OUTSIDE)?.[Number(offset & BigInt(OUTSIDE_BYTES - 1))] ?? 0n);
  }

  needs(outside: boolean): Coverage {
    const { bases, instances, sizes, draws, readsPointerBytes: pointerBytes } = this;
    const allocations = new Map([...this.usedUnset].map((object) => [object, lookup(this.allocations, object)]));
    return { allocations, bases, instances, sizes, draws, outside, pointerBytes };
  }

  private unsetInputsOf(object: MemoryObject): (readonly [Field, readonly bigint[]])[] {
    return memoize(this.unsetInputs, object.number, () =>
      fieldsOf(object).flatMap((field) => {
        const values = this.inputs.get(unsetName(object, field));
        return values ? [[field, values] as const] : [];
      }),
    );
  }
}
