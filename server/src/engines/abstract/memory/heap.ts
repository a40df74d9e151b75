// Objects that are made as a run goes: those of the heap, and arrays of variable length. Each takes a slot, whose cells
// lie below all frames and are `ABSENT` while it is free. When one ends, every pointer to it is made invalid, so that
// its slot can be used again. A loop that is taken to a fixpoint has two slots for each allocation: one for the latest
// object, and one for all the earlier ones (the recency abstraction of Balakrishnan and Reps, SAS 2006).
import type { MemoryObject } from '../../../ir/memory';
import { memoize } from '../../../support/lookup';
import type { Alarms } from '../alarms';
import type { Arithmetic } from '../domain/arithmetic';
import type { Taint } from '../domain/integer';
import type { Fate, Pointers } from '../domain/pointers';
import { ABSENT, FIRST_INSTANCE, INVALID, type Handle, type Values } from '../domain/values';
import { DISTANCE, isPointerId, typeWithId } from '../domain/word-type';
import type { Frame } from '../frame';
import { GaveUp, type Meter } from '../meter';
import type { AddressSpace, Instance } from './address-space';
import { Layout } from './layout';
import type { Store } from './store';
import type { Tails } from './tails';

/** A larger object is treated like one whose size is not known. */
const MAX_KNOWN_BYTES = 1 << 21;
/** For one object and size. Any further ones are folded, as in a loop. */
const MAX_SLOTS = 512;
const ALLOCATION_COST = 20;

/** The slots for the instances of one object that have one size. */
interface Pool {
  readonly layout: Layout;
  readonly slots: Instance[];
  /** By the chain of calls that allocates. */
  readonly recent: Map<string, readonly [latest: Instance, earlier: Instance]>;
}

export class Heap {
  /** Goes up whenever an object starts or ends. */
  changes = 0;
  private next: number;
  private readonly pools = new Map<string, Pool>();
  private readonly byHeader = new Map<number, Instance>();
  /** The cells for pointers that lie below the frames. */
  private pointerCells?: number[];

  /** Its cells are those from `start` up to `end`. */
  constructor(
    private readonly start: number,
    private readonly end: number,
    private readonly store: Store,
    private readonly values: Values,
    private readonly space: AddressSpace,
    private readonly arithmetic: Arithmetic,
    private readonly pointers: Pointers,
    private readonly tails: Tails,
    private readonly alarms: Alarms,
    private readonly meter: Meter,
  ) {
    this.next = start;
  }

  create(frame: Frame, pc: number, object: MemoryObject, size: Handle): Handle {
    const { store, values, alarms } = this;
    const bytes = size >= 0 && size <= MAX_KNOWN_BYTES ? size : undefined;
    const pool = memoize(this.pools, `${object.number} ${bytes}`, (): Pool => ({
      layout: new Layout(object, bytes),
      slots: [],
      recent: new Map(),
    }));
    const { layout } = pool;
    const { firstCell, address } = this.freeSlot(frame, pool) ?? this.recentSlot(frame, pc, pool);
    alarms.observe(values.taintOf(size));
    this.changes++;
    this.meter.charge(ALLOCATION_COST + layout.types.length);
    const indeterminate: Handle[] = [];
    for (let cell = 0; cell < layout.offsets.length; cell++) {
      const type = layout.types[cell];
      store.write(firstCell + cell, (indeterminate[type] ??= values.anything(typeWithId(type), alarms.everyone)));
    }
    if (layout.isOpen) store.write(firstCell + layout.filledCell, layout.size);
    store.write(firstCell + layout.headerCell, this.arithmetic.convert(size, DISTANCE));
    return address;
  }

  /** Each run ends one of the instances, which the pointer may be in, or has the null pointer. */
  destroy(frame: Frame, address: Handle, instances: readonly Instance[]): void {
    const { targets, taint } = this.values.pointerAt(address);
    const isSure = instances.length === 1 && !instances[0].isMany && targets[0] >= FIRST_INSTANCE;
    this.finish(frame, instances, isSure ? undefined : taint);
  }

  /** Ends the array of variable length that the pointer has, if it has one. No other call can have its slots. */
  release(frame: Frame, address: Handle): void {
    for (const instance of this.pointers.instancesOf(address))
      this.finish(frame, [instance], instance.isMany ? this.values.taintOf(address) : undefined);
  }

  /** Frees the slots that the current call has taken, and to which neither its result nor its writes lead. */
  collect(result: Handle | undefined): void {
    const { store, pointers } = this;
    const written = store.footprints.written();
    const unreached = new Set(written.flatMap((cell) => (this.isNew(cell) ? (this.byHeader.get(cell) ?? []) : [])));
    if (unreached.size === 0) return;
    const inner = new Set([...unreached].flatMap(cellsOf));
    const pending = written.filter((cell) => !inner.has(cell) && this.mayPoint(cell)).map((cell) => store.cells[cell]);
    this.meter.charge(written.length);
    if (result !== undefined) pending.push(result);
    for (let value = pending.pop(); value !== undefined; value = pending.pop()) {
      for (const instance of pointers.instancesOf(value)) {
        if (!unreached.delete(instance)) continue;
        for (const cell of cellsOf(instance)) if (this.mayPoint(cell)) pending.push(store.cells[cell]);
      }
    }
    for (const instance of unreached) this.clear(instance);
  }

  /** Whether the current call has ended or folded an object from before it. That may change any pointer. */
  hasChangedOld(): boolean {
    return this.store.footprints.written().some((cell) => this.byHeader.has(cell) && !this.isNew(cell));
  }

  private isNew(cell: number): boolean {
    return this.store.footprints.overwritten(cell) === ABSENT;
  }

  private mayPoint(cell: number): boolean {
    return isPointerId(this.store.types[cell]) || this.store.cells[cell] < ABSENT;
  }

  private isFree({ firstCell, layout }: Instance): boolean {
    return this.store.read(firstCell + layout.headerCell) === ABSENT;
  }

  private freeSlot(frame: Frame, { layout, slots }: Pool): Instance | undefined {
    for (let outer: Frame | undefined = frame; outer; outer = outer.caller)
      if (outer.openLoops.length > 0) return undefined;
    this.meter.charge(frame.depth + slots.length);
    if (slots.length < MAX_SLOTS && slots.every((slot) => !this.isFree(slot))) slots.push(this.claim(layout, false));
    return slots.find((slot) => this.isFree(slot));
  }

  private recentSlot(frame: Frame, pc: number, { layout, recent }: Pool): Instance {
    let chain = `${pc}`;
    for (let outer = frame.caller; outer; outer = outer.caller) chain += ` ${outer.pc}`;
    this.meter.charge(4 * frame.depth);
    const [latest, earlier] = memoize(
      recent,
      chain,
      () => [this.claim(layout, false), this.claim(layout, true)] as const,
    );
    if (!this.isFree(latest)) this.fold(frame, latest, earlier);
    return latest;
  }

  private fold(frame: Frame, latest: Instance, earlier: Instance): void {
    const { store, values } = this;
    const { types, offsets, headerCell } = latest.layout;
    this.tails.settle(latest);
    if (this.redirect(frame, { concerns: (instance) => instance === latest, target: earlier.number })) {
      for (const cell of [...offsets.keys(), headerCell]) {
        const [value, old] = [latest, earlier].map(({ firstCell }) => values.withoutForm(store.read(firstCell + cell)));
        if (value < ABSENT) store.fragmented.add(earlier.firstCell + cell);
        store.write(earlier.firstCell + cell, this.arithmetic.join(typeWithId(types[cell]), old, value));
      }
    }
    this.clear(latest);
  }

  /** If `doubt` is given, they may not end, and that is the taint of whether they do. */
  private finish(frame: Frame, instances: readonly Instance[], doubt?: Taint): void {
    const { store } = this;
    if (instances.length === 0) return;
    this.changes++;
    for (const instance of instances) {
      const header = instance.firstCell + instance.layout.headerCell;
      store.write(header, store.read(header));
      if (doubt === undefined) this.clear(instance);
    }
    this.redirect(frame, { concerns: (instance) => instances.includes(instance), target: INVALID, doubt });
  }

  private clear({ firstCell, layout: { types } }: Instance): void {
    this.meter.charge(types.length);
    for (let cell = 0; cell < types.length; cell++) this.store.write(firstCell + cell, ABSENT);
  }

  /** Applies the fate to every pointer there is. Returns whether it concerned any. */
  private redirect(current: Frame, fate: Fate): boolean {
    const { store, pointers } = this;
    let isConcerned = false;
    const visit = (cell: number): boolean => {
      const value = pointers.after(store.cells[cell], fate);
      if (value === store.cells[cell]) return false;
      store.read(cell);
      store.write(cell, value);
      return (isConcerned = true);
    };
    const below = this.pointersBelow();
    this.meter.charge(ALLOCATION_COST + below.length + store.fragmented.size);
    for (const cell of below) visit(cell);
    for (const cell of store.fragmented) if (cell < current.end && store.cells[cell] < ABSENT) visit(cell);
    for (let frame: Frame | undefined = current; frame; frame = frame.caller) {
      const { pointerCells, pointerRegisters } = frame.code;
      this.meter.charge(1 + pointerCells.length + pointerRegisters.length);
      for (const cell of pointerCells) visit(frame.start + cell);
      for (const register of pointerRegisters) {
        if (!visit(frame.start + register)) continue;
        for (let inner = current; inner !== frame; inner = inner.caller as Frame) inner.hasWrittenRegisters = true;
      }
    }
    return isConcerned;
  }

  private pointersBelow(): number[] {
    if (this.pointerCells) return this.pointerCells;
    const cells: number[] = [];
    for (let cell = 0; cell < this.start; cell++) if (isPointerId(this.store.types[cell])) cells.push(cell);
    return (this.pointerCells = cells);
  }

  private claim(layout: Layout, isMany: boolean): Instance {
    const { store, next } = this;
    this.next += layout.types.length;
    if (this.next > this.end) throw new GaveUp('heap');
    store.types.set(layout.types, next);
    store.cells.fill(ABSENT, next, this.next);
    const below = this.pointersBelow();
    layout.types.forEach((type, cell) => isPointerId(type) && below.push(next + cell));
    const instance = this.space.place(layout, next, isMany);
    this.byHeader.set(next + layout.headerCell, instance);
    return instance;
  }
}

function cellsOf({ firstCell, layout }: Instance): number[] {
  return Array.from(layout.types, (_, cell) => firstCell + cell);
}
