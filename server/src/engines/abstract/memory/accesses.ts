// Loads and stores. One at a known address replaces what was there, and any other is joined with it.
import type { Alarms } from '../alarms';
import type { Arithmetic } from '../domain/arithmetic';
import { exactly, isKnown, meet, type Taint } from '../domain/integer';
import { ABSENT, FIRST_INSTANCE, type Handle, type Values } from '../domain/values';
import { BYTE, typeWithId, unsignedOf, type WordType } from '../domain/word-type';
import type { Meter } from '../meter';
import type { AddressSpace } from './address-space';
import type { Bounds, Intent, Reach } from './bounds';
import type { Contents } from './contents';
import { NO_CELL } from './layout';
import type { Tails } from './tails';

/** The steps that it costs to find where an unknown address lands. */
const REACH_COST = 40;

export class Accesses {
  constructor(
    private readonly values: Values,
    private readonly space: AddressSpace,
    private readonly arithmetic: Arithmetic,
    private readonly bounds: Bounds,
    private readonly contents: Contents,
    private readonly tails: Tails,
    private readonly alarms: Alarms,
    private readonly meter: Meter,
  ) {}

  /** The one cell that is accessed, if it has just this type and the access can have no problem. */
  cellAt(address: Handle, type: WordType, isWrite: boolean): number {
    if (address <= 0) return NO_CELL;
    const instance = this.space.instanceAt(address);
    const { layout } = instance;
    const offset = address - instance.address;
    if (layout.typeAt[offset] !== type.id || !(isWrite ? instance.isWritable : instance.isReadable)) return NO_CELL;
    return instance.firstCell + layout.cellAt[offset];
  }

  /** Says more about the value that a load has just found, or that a store has just left. */
  narrow(address: Handle, type: WordType, value: Handle): void {
    const instance = address > 0 ? this.space.instanceAt(address) : undefined;
    if (instance) this.contents.narrow(instance, address - instance.address, type, value);
  }

  /** The pointer, without the objects in which a load through it cannot have found the integer. */
  leadingTo(address: Handle, type: WordType, found: Handle): Handle {
    const { values } = this;
    const pointer = address < 0 && !type.isPointer && !type.isBool ? values.pointerAt(address) : undefined;
    if (!pointer || pointer.targets.length < 2 || !isKnown(pointer)) return address;
    const offset = Number(pointer.min);
    const targets = pointer.targets.filter((target) => {
      const instance = target < FIRST_INSTANCE ? undefined : this.space.instance(target);
      const held = instance?.isReadable ? typeWithId(instance.layout.typeAt[offset]) : undefined;
      if (!instance || held?.bytes !== type.bytes || held.isPointer) return true;
      const value = this.contents.cellValue(instance, offset);
      return (
        value <= ABSENT ||
        meet(values.integerAt(this.arithmetic.convert(value, type)), values.integerAt(found)) !== undefined
      );
    });
    this.meter.charge(pointer.targets.length);
    return targets.length > 0 ? values.pointer(targets, pointer, pointer.taint) : address;
  }

  /** Undefined if no run gets past it. */
  load(address: Handle, type: WordType, allowsStandIn: boolean): Handle | undefined {
    const { contents } = this;
    const stored = type.isBool ? BYTE : type;
    const instance = address > 0 ? this.space.instanceAt(address) : undefined;
    let value: Handle | undefined;
    if (instance?.isReadable && address + type.bytes <= instance.address + instance.size) {
      value = contents.read(instance, address - instance.address, stored, false);
    } else {
      this.meter.charge(REACH_COST);
      value = this.read(this.bounds.reach(address, exactly(BigInt(type.bytes)), 'read'), 0, stored, false);
    }
    if (value === undefined) return undefined;
    if (type.isPointer) contents.checkLoaded(value, allowsStandIn);
    return type.isBool ? contents.asBool(value) : value;
  }

  /** Returns whether some run gets past it. */
  store(address: Handle, type: WordType, value: Handle, intent: Intent): boolean {
    const instance = address > 0 ? this.space.instanceAt(address) : undefined;
    if (instance?.isWritable && address + type.bytes <= instance.address + instance.size) {
      this.contents.write(instance, address - instance.address, type, value);
      return true;
    }
    this.meter.charge(REACH_COST);
    const reach = this.bounds.reach(address, exactly(BigInt(type.bytes)), intent);
    const tail = this.tails.around(address);
    if (!tail) this.write(reach, 0, type, value);
    else {
      const byte = this.contents.anyByteOf(value, type);
      this.tails.write(tail, address, type.bytes, byte, () => this.write(reach, 0, type, value));
    }
    return reach.landings.length > 0;
  }

  /** What may be found `skipped` bytes past where the access starts. */
  read({ landings, overrun, taint }: Reach, skipped: number, type: WordType, isCopy: boolean): Handle | undefined {
    const { arithmetic, contents } = this;
    // Joined in pairs, as a binary counter carries: a pointer's targets grow with each join, so a chain is quadratic.
    const joins = overrun.length > 0 ? [this.values.anything(type, this.alarms.everyone)] : [];
    let count = 0;
    for (const { instance, first, last, step, end, filler = ABSENT } of landings) {
      this.meter.charge(1 + Math.floor((last - first) / step) * type.bytes);
      for (let at = first + skipped; at <= last + skipped && at + type.bytes <= end; at += step) {
        let value =
          filler === ABSENT
            ? contents.read(instance, at, type, isCopy)
            : contents.as(type, arithmetic.repeated(filler, unsignedOf(type.bytes)));
        for (let carry = count++; carry & 1; carry >>= 1) value = arithmetic.join(type, joins.pop() as Handle, value);
        joins.push(value);
      }
    }
    if (joins.length === 0) return undefined;
    const found = joins.reduceRight((later, earlier) => arithmetic.join(type, earlier, later));
    return arithmetic.tainted(type, found, taint);
  }

  /** If `doubt` is given, the write may not happen, and that is the taint of whether it does. */
  write({ landings, isExact, taint }: Reach, skipped: number, type: WordType, value: Handle, doubt?: Taint): void {
    if (!isExact) doubt = (doubt ?? 0n) | taint;
    for (const { instance, first, last, step, end } of landings) {
      this.meter.charge(1 + Math.floor((last - first) / step) * type.bytes);
      for (let at = first + skipped; at <= last + skipped && at + type.bytes <= end; at += step)
        this.contents.write(instance, at, type, value, doubt);
    }
  }
}
