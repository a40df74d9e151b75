// Makes revealed values public. That is a write, so a summary has it too, and a join under secret control undoes it.
import type { Alarms } from '../alarms';
import { Op, type Instruction } from '../code/instruction';
import { integer, type Taint } from '../domain/integer';
import { ABSENT, type Handle, type Values } from '../domain/values';
import { typeWithId } from '../domain/word-type';
import type { Meter } from '../meter';
import type { AddressSpace, Instance } from './address-space';
import type { Bounds } from './bounds';
import type { Residues } from './residues';
import type { Store } from './store';
import type { Tails } from './tails';

export class Reveals {
  constructor(
    private readonly store: Store,
    private readonly values: Values,
    private readonly space: AddressSpace,
    private readonly bounds: Bounds,
    private readonly tails: Tails,
    private readonly alarms: Alarms,
    private readonly meter: Meter,
    private readonly residues?: Residues,
  ) {}

  /** For a `Reveal` in the frame whose cells begin at `start`. */
  reveal(start: number, { audience = 0n, copies }: Instruction): void {
    const { cells } = this.store;
    this.alarms.show(audience);
    for (const { op, type, a, b } of copies?.origins ?? []) {
      const [base, element] = [cells[start + a], cells[start + b]];
      if (op === Op.Get && element >= 0) this.clearCell(base + element, audience);
      if (op !== Op.Load || base <= 0) continue;
      const instance = this.space.instanceAt(base);
      if (this.residues?.mayReveal(instance) !== false)
        this.clearBytes(instance, base - instance.address, type.bytes, audience);
    }
    for (const register of copies?.registers ?? []) this.clearCell(start + register, audience);
  }

  /** Returns whether some run gets past it. */
  disclose(address: Handle, count: Handle): boolean {
    const { values, alarms } = this;
    const { everyone } = alarms;
    alarms.observe(values.taintOf(address));
    if (count === 0) return true;
    const length = values.integerAt(count);
    const { landings, overrun, taint } = this.bounds.reach(address, length, 'read');
    alarms.show(everyone, length.taint);
    // Unlike a load, it does not go on outside its object.
    for (const instance of overrun)
      alarms.stop('undefined', taint | length.taint | values.taintOf(this.space.extentOf(instance)));
    if (address > 0 && landings.length > 0) {
      const instance = this.space.instanceAt(address);
      if (this.residues?.mayReveal(instance) === false) return true;
      const { firstCell, layout, size } = instance;
      this.clearBytes(instance, address - instance.address, Number(length.min), everyone, true);
      if (layout.stride > 0 && this.tails.covers(instance, values.pointerAt(address), length)) {
        this.clearBytes(instance, address - instance.address, size, everyone, true);
        for (let cell = layout.cellAt[size]; cell < layout.offsets.length; cell++)
          this.clearCell(firstCell + cell, everyone, -1n, true);
        this.clearCell(firstCell + layout.fillerCell, everyone, -1n, true);
      }
    }
    return landings.length > 0 || length.min === 0n;
  }

  /** With these bits known to the audience. The bytes of a pointer do not tell its object, so it stays as it is. */
  cleared(handle: Handle, audience: Taint, bits = -1n): Handle {
    if (handle >= 0 || handle <= ABSENT) return handle;
    const { min, max, ones, unknown, secret, taint, targets, form } = this.values.integerAt(handle);
    if (targets || (taint & audience) === 0n) return handle;
    const others = taint & ~audience;
    if (others === 0n) return this.values.integer(integer(min, max, ones, unknown, secret & ~bits, taint), form);
    return bits === -1n ? this.values.integer(integer(min, max, ones, unknown, secret, others), form) : handle;
  }

  /** As far as they lie before any tail. */
  private clearBytes(
    { layout, firstCell }: Instance,
    first: number,
    count: number,
    audience: Taint,
    isAlone = false,
  ): void {
    const end = Math.min(first + count, layout.size);
    for (let at = first; at < end;) {
      const cell = layout.cellAt[at];
      const [start, { bytes }] = [layout.offsets[cell], typeWithId(layout.types[cell])];
      // The bits above a cell's last byte repeat its sign.
      const above = end < start + bytes ? -1n << BigInt(8 * (end - start)) : 0n;
      this.clearCell(firstCell + cell, audience, (-1n << BigInt(8 * (at - start))) & ~above, isAlone);
      at = start + bytes;
    }
  }

  /** With `isAlone` it loses its form, so that a test of it says nothing of the secrets that it came from. */
  private clearCell(cell: number, audience: Taint, bits = -1n, isAlone = false): void {
    const old = this.store.read(cell);
    const value = this.cleared(old, audience, bits);
    this.meter.charge(4);
    if (value !== old) this.store.write(cell, isAlone ? this.values.withoutForm(value) : value);
  }
}
