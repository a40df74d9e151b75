// Runs register code on abstract values. This loop does what is common, on known values, with no allocation.
import type { Activation, Calls } from './calls';
import { LoopRecord, NONE, Op, type CallSite, type Code } from './code/instruction';
import type { Arithmetic } from './domain/arithmetic';
import { ABSENT, type Handle } from './domain/values';
import { DEAD } from './frame';
import type { Loops } from './loops';
import type { Accesses } from './memory/accesses';
import type { AddressSpace } from './memory/address-space';
import { NO_CELL } from './memory/layout';
import type { Residues } from './memory/residues';
import type { Store } from './memory/store';
import type { Operations } from './operations';
import type { Paths } from './paths';
import type { Return } from './summaries';

export class Machine {
  constructor(
    private readonly store: Store,
    private readonly space: AddressSpace,
    private readonly arithmetic: Arithmetic,
    private readonly accesses: Accesses,
    private readonly operations: Operations,
    private readonly paths: Paths,
    private readonly loops: Loops,
    private readonly calls: Calls,
    private readonly residues?: Residues,
  ) {}

  /** For a procedure with no parameters. Gives its result, or undefined if no run gets to its end. */
  run(code: Code): Handle | undefined {
    const { calls } = this;
    for (let frame = calls.enter(code); ;) {
      const { instructions } = frame.code;
      this.execute(frame);
      const last = frame.pc === DEAD ? undefined : instructions[frame.pc - 1];
      let result: Return | undefined;
      if (last?.call) {
        this.operations.blame(last);
        result = calls.prepare(frame, last.call);
        if (result === undefined) {
          frame = calls.enter((last.call as Required<CallSite>).code, frame);
          continue;
        }
      } else {
        result = calls.leave(frame, last);
        if (!frame.caller) return result?.result;
        frame = frame.caller;
      }
      if (result === undefined) frame.pc = DEAD;
      else this.operations.receive(frame, result);
    }
  }

  /** Goes on to just past a call or the exit, or until the frame has no path left. */
  private execute(frame: Activation): void {
    const { store, arithmetic, accesses, operations, residues } = this;
    const { cells } = store;
    const { start } = frame;
    const { instructions } = frame.code;
    let { pc } = frame;
    for (;;) {
      if (pc >= frame.barrier && (pc = this.paths.advance(frame, pc)) === DEAD) break;
      const instruction = instructions[pc++];
      const { op, type } = instruction;
      // An instruction that lacks an operand finds the cell before the frame, and ignores it.
      const a = cells[start + instruction.a];
      const b = cells[start + instruction.b];
      const areKnown = (a | b) >= 0;
      let result: Handle;
      if (op <= Op.Convert && op !== Op.Divide && op !== Op.Remainder) {
        result = areKnown ? operateOnKnown(op, a, b, type.maxImmediate) : -1;
        if (result < 0) {
          if (instruction.isPresumedToFit) operations.checkFit(instruction, a, b);
          result = arithmetic.apply(op, type, a, b);
        }
      } else {
        let outcome: Handle | undefined;
        switch (op) {
          case Op.Move:
            outcome = a;
            break;
          case Op.Advance:
            if (a > 0 && b >= 0) {
              const { address, size } = this.space.instanceAt(a);
              if (b <= address + size - a) outcome = a + b;
            }
            break;
          case Op.Load: {
            const cell = type.isPointer ? NO_CELL : accesses.cellAt(a, type, false);
            if (cell !== NO_CELL && cells[cell] > ABSENT) outcome = store.read(cell);
            break;
          }
          case Op.Store: {
            const cell = accesses.cellAt(a, type, true);
            if (cell === NO_CELL || cells[cell] < ABSENT || (b < 0 && type.isPointer)) break;
            if (residues) {
              const instance = this.space.instanceAt(a);
              if (residues.mayDrop(instance, instruction) && residues.hides(instance, cell, b)) break;
            }
            store.write(cell, b);
            continue;
          }
          case Op.Jump:
            pc = instruction.n;
            continue;
          case Op.Branch:
            if (a < 0) pc = operations.branch(frame, pc - 1, instruction);
            else if (a === instruction.sense) pc = instruction.n;
            continue;
          case Op.Require:
          case Op.Presume:
            if (a === 1) continue;
            break;
          case Op.EnterLoop:
            cells[start + instruction.loop + LoopRecord.Iterations] = 0;
            cells[start + instruction.loop + LoopRecord.EnteredAt] = this.paths.serial;
            cells[start + instruction.loop + LoopRecord.IsUnbounded] = 0;
            cells[start + instruction.loop + LoopRecord.IsSifting] = 0;
            continue;
          case Op.Repeat:
            pc = this.loops.repeat(frame, pc - 1, instruction);
            continue;
          case Op.Call:
          case Op.Exit:
            frame.pc = pc;
            return;
        }
        outcome ??= operations.perform(frame, pc - 1, instruction);
        if (outcome === undefined) pc = DEAD;
        if (outcome === undefined || instruction.target === NONE) continue;
        result = outcome;
      }
      const cell = start + instruction.target;
      if (result < 0 && (instruction.steers || instruction.audience !== undefined))
        operations.deliver(frame, instruction, result);
      else if (instruction.isTransient || cell >= store.sharedEnd) cells[cell] = result;
      else store.write(cell, result);
    }
    frame.pc = DEAD;
  }
}

/** Negative unless the result is immediate too. */
function operateOnKnown(op: Op, a: number, b: number, max: number): number {
  switch (op) {
    case Op.Add:
      return a <= max - b ? a + b : -1;
    case Op.Subtract:
      return a - b;
    case Op.Multiply:
      return a * b <= max ? Math.imul(a, b) : -1;
    case Op.And:
      return a & b;
    case Op.Or:
      return a | b;
    case Op.Xor:
      return a ^ b;
    case Op.ShiftLeft:
      return b < 31 && a <= max >> b ? a << b : -1;
    case Op.ShiftRight:
      return b < 31 ? a >> b : 0;
    case Op.Equal:
      return a === b ? 1 : 0;
    case Op.NotEqual:
      return a === b ? 0 : 1;
    case Op.Less:
      return a < b ? 1 : 0;
    case Op.LessOrEqual:
      return a <= b ? 1 : 0;
    case Op.Mix:
      return -1;
    default:
      return a <= max ? a : -1;
  }
}
