// Starts and ends calls and automatic objects. The stack is explicit, so no depth of calls can overflow the native one.
import { lookup, memoize } from '../../support/lookup';
import type { Alarms } from './alarms';
import { compile, type Linkage } from './code/compile';
import type { Automatic, CallSite, Code } from './code/instruction';
import type { Arithmetic } from './domain/arithmetic';
import type { Pointers } from './domain/pointers';
import type { Handle } from './domain/values';
import { ADDRESS, NO_TYPE, typeWithId } from './domain/word-type';
import { Frame } from './frame';
import type { AddressSpace } from './memory/address-space';
import type { Store } from './memory/store';
import { GaveUp, type Meter } from './meter';
import type { Paths } from './paths';
import type { Relations } from './relations/relations';
import type { Summaries } from './summaries';

const MAX_DEPTH = 20_000;
/** A recursion under this many unknown branches is taken to have no bound. */
const MAX_FORKED_RECURSION = 40;
/** A call that costs less is not worth a summary. */
const MIN_SUMMARISED_STEPS = 32;
const CALL_COST = 8;
/** For each instruction. */
const COMPILE_COST = 20;

/** A frame, with the counts from which its end can tell what happened during the call. */
export class Activation extends Frame {
  parameters: readonly Handle[] = [];
  outerFootprint = 0;
  steps = 0;
  stops = 0;
  raised = 0;
  relationUses = 0;
  pointerWrites = 0;
  declare readonly caller: Activation | undefined;
}

export class Calls {
  private readonly codes = new Map<string, Code>();
  /** By type. */
  private readonly indeterminate: Handle[] = [];

  constructor(
    private readonly linkage: Linkage,
    private readonly store: Store,
    private readonly space: AddressSpace,
    private readonly arithmetic: Arithmetic,
    private readonly pointers: Pointers,
    private readonly summaries: Summaries,
    private readonly paths: Paths,
    private readonly alarms: Alarms,
    private readonly meter: Meter,
    private readonly relations?: Relations,
  ) {}

  codeOf(name: string): Code {
    return memoize(this.codes, name, () => {
      const code = compile(lookup(this.linkage.program.procedures, name), this.linkage);
      this.meter.charge(COMPILE_COST * code.instructions.length);
      return code;
    });
  }

  /** Puts the arguments where the callee's frame will be. Gives the result if a summary stands in for the call. */
  prepare(caller: Frame, call: CallSite): Handle | undefined {
    const { store } = this;
    const code = (call.code ??= this.codeOf(call.callee));
    store.reserve(caller.end + code.cells.length);
    const { cells } = store;
    for (let at = 0; at < call.arguments.length; at++)
      cells[caller.end + at] = cells[caller.start + call.arguments[at]];
    const summary = this.summaries.apply(code, caller.end);
    if (summary?.mayStop) this.alarms.mayNotPass(0n);
    return summary?.result;
  }

  /** Follows `prepare`, if there is a caller. */
  enter(code: Code, caller?: Activation): Activation {
    const { store, alarms, meter, relations } = this;
    const frame = new Activation(code, caller?.end ?? this.linkage.statics.end, caller, store.sharedEnd);
    if (frame.depth > MAX_DEPTH || (frame.forkedCallers > MAX_FORKED_RECURSION && isRecursive(frame)))
      throw new GaveUp('recursion');
    const { start } = frame;
    store.reserve(frame.end);
    const { cells, footprints } = store;
    const parameters: Handle[] = (frame.parameters = []);
    for (let at = 0; at < code.parameterCells; at++) parameters.push(cells[start + at]);
    cells.set(code.cells, start);
    for (let at = 0; at < parameters.length; at++) cells[start + at] = parameters[at];
    store.types.set(code.types, start);
    frame.outerFootprint = footprints.start;
    frame.steps = meter.steps;
    frame.stops = alarms.stops;
    frame.raised = alarms.raised;
    frame.pointerWrites = footprints.pointerWrites;
    footprints.enter(start);
    alarms.control = 0n;
    meter.charge(CALL_COST + code.instructions.length + (code.cells.length >> 3));
    if (!relations) return frame;
    frame.relationUses = relations.uses;
    for (const register of code.steeringParameters) {
      const type = code.types[register];
      if (type !== NO_TYPE) cells[start + register] = relations.named(cells[start + register], typeWithId(type));
    }
    return frame;
  }

  /** `result` is undefined if no run gets to the end. Gives what the caller receives. */
  leave(frame: Activation, result: Handle | undefined): Handle | undefined {
    const { store, alarms, relations } = this;
    const { footprints } = store;
    const { code, caller } = frame;
    const mayStop = alarms.stops !== frame.stops;
    if (result !== undefined && code.automatics.length > 0) {
      this.invalidateEscaped(frame, frame.start, frame.end);
      if (code.instructions[code.instructions.length - 1].type.isPointer)
        result = this.pointers.outliving(result, frame.start, frame.end);
    }
    // What relations prove holds only on this path, and the alarms of a round that they revise are taken back.
    const isGeneral = !relations || (relations.uses === frame.relationUses && alarms.raised === frame.raised);
    const isCostly = this.meter.steps - frame.steps > MIN_SUMMARISED_STEPS + 2 * footprints.size;
    if (result !== undefined && caller && isGeneral && isCostly)
      this.summaries.record(code, frame.parameters, result, mayStop);
    footprints.leave(caller?.start ?? 0, frame.outerFootprint, caller?.isForked ?? false);
    if (!caller) return result;
    if (caller.regions.length > 0) this.paths.settle(caller);
    alarms.at = caller.code.instructions[caller.pc - 1];
    if (mayStop) alarms.mayNotPass(0n);
    return result;
  }

  addressOf({ start }: Frame, { layout, liveness }: Automatic): Handle {
    const { address } = this.space.place(layout, start + liveness + 1);
    const isAlive = this.store.cells[start + liveness];
    if (isAlive === 1) return address;
    const { values } = this.linkage;
    const dangling = values.anything(ADDRESS, 0n);
    return isAlive === 0 ? dangling : this.arithmetic.join(ADDRESS, address, dangling, values.taintOf(isAlive));
  }

  allocate({ start }: Frame, { layout: { types }, liveness }: Automatic): void {
    const { store, indeterminate } = this;
    this.meter.charge(types.length >> 1);
    store.write(start + liveness, 1);
    for (let cell = 0; cell < types.length; cell++) {
      const type = types[cell];
      indeterminate[type] ??= this.linkage.values.anything(typeWithId(type), this.alarms.everyone);
      store.write(start + liveness + 1 + cell, indeterminate[type]);
    }
  }

  free(frame: Activation, { liveness }: Automatic): void {
    const first = frame.start + liveness + 1;
    const { pointerCells } = frame.code;
    this.store.write(first - 1, 0);
    this.meter.charge(pointerCells.length);
    for (const register of pointerCells) this.invalidate(frame.start + register, first, first + 1);
    this.invalidateEscaped(frame, first, first + 1);
  }

  /** A pointer to one of a call's objects can be outside its frame only where the call has written it. */
  private invalidateEscaped(frame: Activation, start: number, end: number): void {
    const { footprints, types } = this.store;
    if (footprints.pointerWrites === frame.pointerWrites) return;
    this.meter.charge(footprints.size);
    for (const cell of footprints.written()) if (types[cell] === ADDRESS.id) this.invalidate(cell, start, end);
  }

  private invalidate(cell: number, start: number, end: number): void {
    const pointer = this.store.cells[cell];
    const left = this.pointers.outliving(pointer, start, end);
    if (left !== pointer) this.store.write(cell, left);
  }
}

function isRecursive({ code, caller }: Frame): boolean {
  for (let outer = caller; outer; outer = outer.caller) if (outer.code === code) return true;
  return false;
}
