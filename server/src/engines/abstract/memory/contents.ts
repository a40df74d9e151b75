// Reads and writes a scalar at a known offset. One that does not match a cell is put together from, or spread over, the
// cells that it overlaps.
import type { Alarms } from '../alarms';
import { Op } from '../code/instruction';
import type { Arithmetic } from '../domain/arithmetic';
import { isKnown, within, type Taint } from '../domain/integer';
import type { Pointers } from '../domain/pointers';
import { FIRST_INSTANCE, INVALID, NULL, TORN, type Handle, type Values } from '../domain/values';
import { ADDRESS, BYTE, DISTANCE, typeWithId, unsignedOf, type WordType } from '../domain/word-type';
import { GaveUp } from '../meter';
import type { AddressSpace, Instance } from './address-space';
import type { Store } from './store';

export class Contents {
  private readonly allOnes: Handle;

  constructor(
    private readonly store: Store,
    private readonly values: Values,
    private readonly space: AddressSpace,
    private readonly arithmetic: Arithmetic,
    private readonly pointers: Pointers,
    private readonly alarms: Alarms,
  ) {
    this.allOnes = values.constant(-1n);
  }

  /** A copy, unlike a load, may move tags. The type is not bool. */
  read(instance: Instance, offset: number, type: WordType, isCopy: boolean): Handle {
    const { arithmetic, store, values } = this;
    const { layout, firstCell } = instance;
    const held = offset < layout.size ? typeWithId(layout.typeAt[offset]) : undefined;
    if (held?.bytes === type.bytes && held.isPointer === type.isPointer) {
      const value = store.read(firstCell + layout.cellAt[offset]);
      return held === type ? value : arithmetic.convert(value, type);
    }
    if (type.isPointer) return this.untagged(this.read(instance, offset, DISTANCE, isCopy));
    const word = unsignedOf(type.bytes);
    let result: Handle = 0;
    for (let at = offset; at < offset + type.bytes;) {
      const cell = layout.cellAt[Math.min(at, layout.size)];
      const start = at < layout.size ? layout.offsets[cell] : at;
      const { bytes, isPointer } = typeWithId(layout.types[cell]);
      let part = values.withoutForm(store.read(firstCell + cell));
      if (isPointer && part !== 0) part = this.pointerAsBytes(isCopy);
      part = arithmetic.convert(part, unsignedOf(bytes));
      if (at > start) part = arithmetic.apply(Op.ShiftRight, unsignedOf(bytes), part, 8 * (at - start));
      part = arithmetic.convert(part, word);
      if (at > offset) part = arithmetic.apply(Op.ShiftLeft, word, part, 8 * (at - offset));
      result = result === 0 ? part : arithmetic.apply(Op.Or, word, result, part);
      at = start + bytes;
    }
    return arithmetic.convert(result, type);
  }

  /** If `doubt` is given, the write may not happen, and that is the taint of whether it does. */
  write(instance: Instance, offset: number, type: WordType, value: Handle, doubt?: Taint): void {
    const { arithmetic, store } = this;
    const { layout, firstCell } = instance;
    const held = offset < layout.size ? typeWithId(layout.typeAt[offset]) : undefined;
    if (held === type) return this.put(firstCell + layout.cellAt[offset], type, value, doubt);
    if (type.isPointer && value !== 0) throw new GaveUp('pointer-as-bytes');
    if (held?.bytes === type.bytes)
      return this.put(firstCell + layout.cellAt[offset], held, this.as(held, value), doubt);
    const word = unsignedOf(type.bytes);
    const bits = arithmetic.convert(this.values.withoutForm(value), word);
    for (let at = offset, end = offset + type.bytes; at < end;) {
      const cell = layout.cellAt[Math.min(at, layout.size)];
      const start = at < layout.size ? layout.offsets[cell] : at;
      const cellType = typeWithId(layout.types[cell]);
      const unsigned = unsignedOf(cellType.bytes);
      const count = Math.min(end, start + cellType.bytes) - at;
      let part = at > offset ? arithmetic.apply(Op.ShiftRight, word, bits, 8 * (at - offset)) : bits;
      part = arithmetic.convert(part, unsigned);
      if (count === cellType.bytes) part = this.as(cellType, part);
      else part = this.spliced(cellType, store.read(firstCell + cell), part, at - start, count);
      this.put(firstCell + cell, cellType, part, at < layout.size ? doubt : (doubt ?? 0n));
      at += count;
    }
  }

  /** What is left of a byte once it is known to be a bool. */
  asBool(byte: Handle): Handle {
    if (byte === 0 || byte === 1) return byte;
    const value = this.values.integerAt(byte);
    if (value.max <= 1n) return byte;
    this.unsupported();
    const bool = within(value, 0n, 1n);
    return bool ? this.values.integer(bool) : 0;
  }

  checkLoaded(pointer: Handle, allowsStandIn: boolean): void {
    const isDoubtful = (target: number): boolean =>
      target === TORN || (!allowsStandIn && target >= FIRST_INSTANCE && this.space.instance(target).isStandIn);
    if (pointer !== 0 && this.values.pointerAt(pointer).targets.some(isDoubtful)) this.unsupported();
  }

  unsupported(): void {
    this.alarms.stop('unsupported', this.alarms.everyone);
  }

  private put(cell: number, type: WordType, value: Handle, doubt?: Taint): void {
    const { store } = this;
    store.write(cell, doubt === undefined ? value : this.arithmetic.join(type, store.read(cell), value, doubt));
  }

  /** The integer's bytes, in a cell of as many. */
  private as(type: WordType, value: Handle): Handle {
    if (type.isBool) return this.asBool(this.arithmetic.convert(value, BYTE));
    return type.isPointer
      ? this.untagged(this.arithmetic.convert(value, DISTANCE))
      : this.arithmetic.convert(value, type);
  }

  private untagged(bytes: Handle): Handle {
    const offset = this.values.integerAt(bytes);
    return this.values.pointer([bytes === 0 ? NULL : INVALID], offset, offset.taint);
  }

  private pointerAsBytes(isCopy: boolean): Handle {
    if (isCopy) throw new GaveUp('pointer-as-bytes');
    this.unsupported();
    return this.values.anything(DISTANCE, this.alarms.everyone);
  }

  /** A cell's value, with `count` bytes from `skipped` on replaced by the lowest of `part`. */
  private spliced(type: WordType, old: Handle, part: Handle, skipped: number, count: number): Handle {
    const { arithmetic, values } = this;
    const word = unsignedOf(type.bytes);
    let kept = values.withoutForm(old);
    if (type.isPointer && old !== 0) {
      // Only bytes that are not known may have tags.
      const { targets, taint } = values.pointerAt(old);
      const isTorn = targets.length === 1 && targets[0] === TORN;
      kept = isTorn ? this.pointers.offset(kept) : values.anything(DISTANCE, taint);
    }
    const mask = arithmetic.apply(Op.ShiftLeft, word, arithmetic.convert(this.allOnes, unsignedOf(count)), 8 * skipped);
    const rest = arithmetic.apply(Op.Xor, word, mask, arithmetic.convert(this.allOnes, word));
    kept = arithmetic.apply(Op.And, word, arithmetic.convert(kept, word), rest);
    const placed = arithmetic.apply(Op.And, word, arithmetic.apply(Op.ShiftLeft, word, part, 8 * skipped), mask);
    const whole = arithmetic.convert(arithmetic.apply(Op.Or, word, kept, placed), type.isPointer ? DISTANCE : type);
    if (type !== ADDRESS) return whole;
    const offset = values.integerAt(whole);
    return isKnown(offset) ? this.untagged(whole) : values.pointer([TORN], offset, offset.taint);
  }
}
