// Summaries in a form that holds wherever objects lie, and whatever handles values have. A static object goes by its
// name. An automatic one is a variable, which any one instance of its shape may be bound to.
import { sizeOf } from '../../../ir/expression';
import type { Program } from '../../../ir/program';
import { memoize } from '../../../support/lookup';
import type { Code } from '../code/instruction';
import { inOrder } from '../domain/pointers';
import { ABSENT, FIRST_INSTANCE, type Handle, type Value, type Values } from '../domain/values';
import { isPointerId } from '../domain/word-type';
import type { AddressSpace, Instance } from '../memory/address-space';
import type { Statics } from '../memory/statics';
import type { Store } from '../memory/store';
import type { Conduct, Return, Summary } from '../summaries';
import { shapeOf } from './comparison';

/** A small known integer, or a value whose targets from `FIRST_INSTANCE` on count the summary's holders. */
type PortableValue = number | Value;

/** What has cells: an object, or with no `shape` a global that is in none. An automatic object has no `name`. */
interface Holder {
  readonly name?: string;
  readonly shape?: string;
}

interface Cells {
  /** Two numbers to a cell: its holder, and its place in that. */
  readonly places: readonly number[];
  readonly values: readonly PortableValue[];
}

export interface PortableSummary {
  readonly conduct: Omit<Conduct, keyof Return>;
  readonly holders: readonly Holder[];
  readonly parameters: readonly PortableValue[];
  /** In the order in which they were read, so a pointer comes before what it leads to. */
  readonly needs: Cells;
  readonly writes: Cells;
  readonly result: PortableValue;
}

/** Where a holder is in this pass. */
interface Seat extends Holder {
  readonly firstCell: number;
  readonly end: number;
  readonly instance?: Instance;
}

/** The shape of the cell of a stream, or of the one for addresses. */
const POSITION = 'position';

/** Stops a translation that cannot be made. */
const UNPORTABLE = new Error('a summary is not portable');

/** Translates between the summaries of one pass and portable ones. */
export class Porter {
  private readonly fixed: Seat[];
  private readonly byName = new Map<string, Seat>();
  private readonly byInstance = new Map<Instance, Seat>();
  private readonly integers = new Map<Value, Handle>();

  constructor(
    program: Program,
    statics: Statics,
    private readonly store: Store,
    private readonly values: Values,
    private readonly space: AddressSpace,
  ) {
    const objects = [...statics.instances.values()].filter(({ layout }) => layout.stride === 0);
    const globals = program.globals.flatMap((global): Seat[] => {
      const { name, isResident } = global;
      if (isResident || !statics.isAdjacent(name)) return [];
      return [{ name, firstCell: statics.cellOf(name), end: statics.cellOf(name) + sizeOf(global) }];
    });
    const positions = [...statics.streamCells, ['', statics.placementCell] as const].map(([name, firstCell]): Seat => ({
      name,
      shape: POSITION,
      firstCell,
      end: firstCell + 1,
    }));
    this.fixed = [...objects.map((instance) => this.seatOf(instance)), ...globals, ...positions];
    for (const seat of this.fixed) this.byName.set(keyOf(seat), seat);
  }

  /** Of the arguments, whichever objects they point to. */
  hashOf({ parameterTypes: types, parameterCells }: Code, handles: ArrayLike<Handle>, start: number): number {
    let hash = 0;
    for (let at = 0; at < parameterCells; at++) {
      const handle = handles[start + at];
      const base = handle > 0 && isPointerId(types[at]) ? this.space.instanceAt(handle).address : 0;
      hash = (Math.imul(hash, 0x9e3779b1) + Math.max(-1, handle - base)) | 0;
    }
    return hash & 0x3fffffff;
  }

  /** For the call that is ending. */
  export(code: Code, summary: Summary): PortableSummary | undefined {
    const { store, values, space } = this;
    const seats: Seat[] = [];
    const numberOf = (seat: Seat): number => (seats.includes(seat) ? seats.indexOf(seat) : seats.push(seat) - 1);
    const valueOf = (handle: Handle, type: number, isInput: boolean): PortableValue => {
      if (handle <= ABSENT) throw UNPORTABLE;
      if (handle >= 0 && !isPointerId(type)) return handle;
      const value = isPointerId(type) ? values.pointerAt(handle) : values.integerAt(handle);
      if (value.form) throw UNPORTABLE;
      const targets = value.targets?.map((target) => {
        if (target < FIRST_INSTANCE) return target;
        const instance = space.instance(target);
        const seat = this.seatOf(instance);
        const isBound = isInput || seat.name !== undefined || seats.includes(seat);
        if (!isBound || instance.layout.stride > 0 || instance.layout.object.isDynamic) throw UNPORTABLE;
        return FIRST_INSTANCE + numberOf(seat);
      });
      return targets ? { ...value, targets } : value;
    };
    const cellsOf = (pairs: readonly number[], isInput: boolean): Cells => {
      const found = { places: [] as number[], values: [] as PortableValue[] };
      for (let at = 0; at < pairs.length; at += 2) {
        const cell = pairs[at];
        const holds = ({ firstCell, end }: Seat): boolean => firstCell <= cell && cell < end;
        const seat = seats.find(holds) ?? this.fixed.find(holds);
        if (!seat) throw UNPORTABLE;
        found.places.push(numberOf(seat), cell - seat.firstCell);
        found.values.push(valueOf(pairs[at + 1], store.types[cell], isInput));
      }
      return found;
    };
    const { parameters, needs, writes, result, ...conduct } = summary;
    if (code.procedure.parameters.some(({ byReference }) => byReference)) return undefined;
    try {
      const inputs = {
        parameters: parameters.map((handle, at) => valueOf(handle, code.parameterTypes[at], true)),
        needs: cellsOf(needs, true),
      };
      const outputs = { writes: cellsOf(writes, false), result: valueOf(result, resultType(code), false) };
      return {
        ...inputs,
        ...outputs,
        holders: seats.map(({ name, shape }) => ({ name, shape })),
        conduct,
      };
    } catch (error) {
      if (error !== UNPORTABLE) throw error;
      return undefined;
    }
  }

  /** Undefined unless it fits the call whose arguments are in the cells from `start`. */
  import(code: Code, start: number, portable: PortableSummary): Summary | undefined {
    const { cells } = this.store;
    const { holders, conduct } = portable;
    const seats = holders.map((holder) => (holder.name === undefined ? undefined : this.byName.get(keyOf(holder))));
    if (holders.some(({ name, shape }, at) => name !== undefined && (!seats[at] || seats[at].shape !== shape)))
      return undefined;
    const matches = (value: PortableValue, handle: Handle): boolean => this.matches(value, handle, holders, seats);
    const parameters = Array.from(cells.subarray(start, start + code.parameterCells));
    if (!portable.parameters.every((value, at) => matches(value, parameters[at]))) return undefined;
    const cellAt = ({ places }: Cells, at: number): number =>
      (seats[places[2 * at]] as Seat).firstCell + places[2 * at + 1];
    const [needs, writes]: number[][] = [[], []];
    for (const [at, value] of portable.needs.values.entries()) {
      const cell = cellAt(portable.needs, at);
      if (!matches(value, cells[cell])) return undefined;
      needs.push(cell, cells[cell]);
    }
    portable.writes.values.forEach((value, at) =>
      writes.push(cellAt(portable.writes, at), this.handleOf(value, seats)),
    );
    const result = this.handleOf(portable.result, seats);
    return { parameters, needs, writes, result, ...conduct };
  }

  private seatOf(instance: Instance): Seat {
    return memoize(this.byInstance, instance, () => {
      const { firstCell, layout } = instance;
      const name = layout.object.owner === undefined ? layout.object.name : undefined;
      return { name, shape: shapeOf(layout.object), firstCell, end: firstCell + layout.types.length, instance };
    });
  }

  /** Seats each automatic object that the value is the first to point to. */
  private matches(
    value: PortableValue,
    handle: Handle,
    holders: readonly Holder[],
    seats: (Seat | undefined)[],
  ): boolean {
    if (typeof value === 'number' || handle <= ABSENT) return value === handle;
    const actual = value.targets ? this.values.pointerAt(handle).targets : [];
    for (const [at, target] of (value.targets ?? []).entries()) {
      const holder = target - FIRST_INSTANCE;
      if (holder < 0 || seats[holder]) continue;
      const seat = actual[at] >= FIRST_INSTANCE ? this.seatOf(this.space.instance(actual[at])) : undefined;
      if (!seat || seat.shape !== holders[holder].shape || seats.includes(seat)) return false;
      seats[holder] = seat;
    }
    return this.handleOf(value, seats) === handle;
  }

  private handleOf(value: PortableValue, seats: readonly (Seat | undefined)[]): Handle {
    if (typeof value === 'number') return value;
    if (!value.targets) return memoize(this.integers, value, () => this.values.integer(value));
    const targets = value.targets.map((target) => seats[target - FIRST_INSTANCE]?.instance?.number ?? target);
    return this.values.pointer(inOrder(targets), value, value.taint);
  }
}

function keyOf({ name, shape }: Holder): string {
  return `${shape === undefined || shape === POSITION ? shape : 'object'} ${name}`;
}

function resultType({ instructions }: Code): number {
  return instructions[instructions.length - 1].type.id;
}
