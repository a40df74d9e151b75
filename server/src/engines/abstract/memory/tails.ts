// A write to a tail is joined with its cells. To see one cleared all the same, a tail also has the offset up to which it
// was filled in order, and what those bytes hold: an array segmentation (Cousot, Cousot and Logozzo, POPL 2011) with one
// bound. A loop's induction relates that bound to its counter like any other cell.
import { Op } from '../code/instruction';
import type { Arithmetic } from '../domain/arithmetic';
import { exactly, isKnown } from '../domain/integer';
import type { Pointers } from '../domain/pointers';
import { ABSENT, FIRST_INSTANCE, type Handle, type Pointer, type Value, type Values } from '../domain/values';
import { BYTE, DISTANCE, typeWithId, unsignedOf } from '../domain/word-type';
import { zero } from '../relations/facts';
import { formOf, type Relations } from '../relations/relations';
import type { AddressSpace, Instance } from './address-space';
import type { Contents } from './contents';
import type { Residues } from './residues';
import type { Store } from './store';

export class Tails {
  constructor(
    private readonly store: Store,
    private readonly values: Values,
    private readonly space: AddressSpace,
    private readonly arithmetic: Arithmetic,
    private readonly pointers: Pointers,
    private readonly contents: Contents,
    private readonly relations?: Relations,
    private readonly residues?: Residues,
  ) {}

  /** The one object that the pointer is in, if that has a tail. */
  around(address: Handle): Instance | undefined {
    if (!this.relations || address === 0) return undefined;
    const targets = this.values.pointerAt(address).targets.filter((target) => target >= FIRST_INSTANCE);
    const instance = targets.length === 1 ? this.space.instance(targets[0]) : undefined;
    if (instance && this.residues?.mayDrop(instance)) return undefined;
    return instance && instance.layout.stride > 0 && !instance.isMany ? instance : undefined;
  }

  /** What each byte in the tail holds, of a read that stays in the part which was filled. */
  fillerUnder(instance: Instance, pointer: Pointer, length: Value): Handle | undefined {
    const { store, values } = this;
    const { firstCell, layout } = instance;
    const filler = this.relations && !instance.isMany ? store.read(firstCell + layout.fillerCell) : ABSENT;
    if (filler === ABSENT || !this.saysMore(instance, filler)) return undefined;
    const filled = values.integerAt(store.read(firstCell + layout.filledCell));
    return this.isAtMost([pointer, length], filled) ? values.withoutForm(filler) : undefined;
  }

  /** Does `write`, which gives each of `count` bytes at the address a value within `byte`, and notes what that fills. */
  write(instance: Instance, address: Handle, count: Handle, byte: Handle, write: () => void): void {
    const { store, values, arithmetic } = this;
    const { firstCell, layout, size } = instance;
    const [pointer, length] = [values.pointerAt(address), values.integerAt(count)];
    const isFromStart = isKnown(pointer) && pointer.min >= 0n && pointer.min <= size;
    const isTracked = byte > ABSENT && (pointer.taint | length.taint) === 0n && pointer.targets.length === 1;
    const restarts = isTracked && isFromStart && (pointer.min === BigInt(size) || pointer.min + length.min > size);
    if (restarts) this.settle(instance);
    write();
    if (!isTracked) return;
    if (isFromStart && this.covers(instance, pointer, length))
      return this.replace(instance, Number(pointer.min + length.min), byte);
    const filler = store.read(firstCell + layout.fillerCell);
    const isWanted = restarts ? this.saysMore(instance, byte) : filler !== ABSENT && this.saysMore(instance, filler);
    if (!isWanted || !(restarts || this.continues(instance, pointer))) return;
    const end = arithmetic.apply(Op.Add, DISTANCE, this.pointers.offset(address), count);
    store.write(firstCell + layout.filledCell, end);
    store.write(firstCell + layout.fillerCell, restarts ? byte : arithmetic.join(BYTE, filler, byte));
  }

  /** If the whole tail has been filled, its cells forget what they held before. */
  settle(instance: Instance): void {
    const { store, values } = this;
    const { firstCell, layout } = instance;
    const filler = this.relations && layout.stride > 0 ? store.read(firstCell + layout.fillerCell) : ABSENT;
    if (filler === ABSENT || !this.saysMore(instance, filler)) return;
    const filled = values.integerAt(store.read(firstCell + layout.filledCell));
    if (this.isAtMost([values.integerAt(this.pointers.extentOf(instance))], filled))
      this.replace(instance, layout.size, values.withoutForm(filler));
  }

  /** Whether the byte is known, or less secret than the tail. */
  private saysMore({ firstCell, layout }: Instance, byte: Handle): boolean {
    const { store, values } = this;
    for (let cell = layout.cellAt[layout.size]; cell < layout.offsets.length; cell++) {
      const held = store.read(firstCell + cell);
      if (byte >= 0 ? held !== byte : (values.taintOf(held) & ~values.taintOf(byte)) !== 0n) return true;
    }
    return false;
  }

  private continues({ firstCell, layout }: Instance, pointer: Pointer): boolean {
    const filled = this.values.integerAt(this.store.read(firstCell + layout.filledCell));
    const [start, end] = [formOf(pointer), formOf(filled)];
    if (!start || !end || filled.taint !== 0n) return false;
    const gap = start.minus(end);
    return gap.isConstant ? gap.constant === 0n : (this.relations?.proves(zero(gap)) ?? false);
  }

  /** Whether so many bytes from a known offset reach the end of the object. */
  covers(instance: Instance, { min: start }: Pointer, length: Value): boolean {
    const extent = this.values.integerAt(this.pointers.extentOf(instance));
    return this.isAtMost([extent, exactly(-start)], length);
  }

  private isAtMost(parts: readonly Value[], limit: Value): boolean {
    if (parts.reduce((sum, { max }) => sum + max, 0n) <= limit.min) return true;
    return this.relations?.provesAtMost(parts, limit) ?? false;
  }

  /** For all that the object has from the offset on, or from its tail on if that comes first. */
  private replace(instance: Instance, start: number, byte: Handle): void {
    const { store, contents, arithmetic } = this;
    const { firstCell, layout } = instance;
    for (let offset = start; offset < layout.size; offset++) contents.write(instance, offset, BYTE, byte);
    for (let cell = layout.cellAt[layout.size]; cell < layout.offsets.length; cell++) {
      const type = typeWithId(layout.types[cell]);
      store.write(firstCell + cell, contents.as(type, arithmetic.repeated(byte, unsignedOf(type.bytes))));
    }
    store.write(firstCell + layout.filledCell, layout.size);
    store.write(firstCell + layout.fillerCell, ABSENT);
  }
}
