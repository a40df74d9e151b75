// What each instruction does in general: all that the machine's own loop leaves.
import type { Procedure, Statement } from '../../ir/program';
import type { Alarms } from './alarms';
import type { Activation, Calls } from './calls';
import { LoopRecord, NONE, Op, type Code, type Instruction, type Register } from './code/instruction';
import type { Arithmetic } from './domain/arithmetic';
import { between, contains, exactly, isKnown, within, without, type Integer } from './domain/integer';
import type { Pointers } from './domain/pointers';
import { transfer } from './domain/transfer';
import type { Handle, Values } from './domain/values';
import type { Frame } from './frame';
import type { Accesses } from './memory/accesses';
import type { Addresses } from './memory/addresses';
import type { Bounds, Intent } from './memory/bounds';
import type { Heap } from './memory/heap';
import type { Ranges } from './memory/ranges';
import type { Reveals } from './memory/reveals';
import type { Statics } from './memory/statics';
import type { Store } from './memory/store';
import { GaveUp, type Meter } from './meter';
import type { Paths } from './paths';
import type { Refinement } from './refinement';
import type { Relations } from './relations/relations';
import type { Case, Return } from './summaries';

/** Is shown each value that a statement may assign or load. Of a pointer, it is the offset. */
export type Listener = (procedure: Procedure, statement: Statement, value: Integer) => void;

/** The outcome of an instruction that has no result, if some run gets past it. */
const PASSED = 0;

export class Operations {
  constructor(
    private readonly store: Store,
    private readonly values: Values,
    private readonly arithmetic: Arithmetic,
    private readonly pointers: Pointers,
    private readonly statics: Statics,
    private readonly addresses: Addresses,
    private readonly bounds: Bounds,
    private readonly heap: Heap,
    private readonly accesses: Accesses,
    private readonly ranges: Ranges,
    private readonly reveals: Reveals,
    private readonly refinement: Refinement,
    private readonly paths: Paths,
    private readonly calls: Calls,
    private readonly alarms: Alarms,
    private readonly meter: Meter,
    private readonly relations?: Relations,
    private readonly listener?: Listener,
    /** Is shown the address of each fill of no bytes. */
    private readonly onMark?: (frame: Frame, address: Handle) => void,
  ) {}

  blame(instruction: Instruction): void {
    this.alarms.at = instruction;
  }

  /** Gives the result of the instruction at `pc`, or undefined if no run gets past it. */
  perform(frame: Activation, pc: number, instruction: Instruction): Handle | undefined {
    const { store, values, pointers, accesses, ranges, calls, alarms } = this;
    const { cells } = store;
    const { start } = frame;
    const { type, n, statement } = instruction;
    const a = cells[start + instruction.a];
    const b = cells[start + instruction.b];
    const c = cells[start + instruction.c];
    alarms.at = instruction;
    switch (instruction.op) {
      case Op.Divide:
      case Op.Remainder:
        return this.divide(frame, pc, instruction, a, b);
      case Op.Advance:
        return pointers.advance(a, b);
      case Op.Offset:
        return pointers.offset(a);
      case Op.Extent:
        return pointers.extent(a);
      case Op.SameObject:
        return pointers.sameObject(a, b);
      case Op.Address:
        return calls.addressOf(frame, frame.code.automatics[n]);
      case Op.Cell:
        return start + n;
      case Op.Locate:
        return this.addresses.locate(a);
      case Op.Get:
        return b >= 0 ? store.read(a + b) : this.getAny(instruction, a, b);
      case Op.Load:
        return accesses.load(a, type, statement?.kind === 'load' && statement.allowsUnknown === true);
      case Op.Compare:
        return ranges.compare(a, b, c, type, statement?.kind === 'compare' ? statement : {});
      case Op.Set:
        if (b >= 0) store.write(a + b, c);
        else this.setAny(instruction, a, b, c);
        return PASSED;
      case Op.SetAll:
      case Op.CopyAll:
        this.meter.charge(n);
        for (let at = 0; at < n; at++) store.write(a + at, instruction.op === Op.SetAll ? b : store.read(b + at));
        return PASSED;
      case Op.Store:
        return passedIf(accesses.store(a, type, b, intentOf(statement)));
      case Op.Fill:
        if (c === 0) this.onMark?.(frame, a);
        return passedIf(ranges.fill(a, b, c, intentOf(statement)));
      case Op.Copy: {
        const padding = statement?.kind === 'copy' ? statement.padding : undefined;
        return passedIf(
          ranges.copy(a, b, c, intentOf(statement), padding && { ranges: padding.ranges, isCopied: cells[start + n] }),
        );
      }
      case Op.Create:
        return this.heap.create(frame, pc, this.statics.object(n), a);
      case Op.Destroy: {
        const instances = this.bounds.destroyed(a);
        const isCheckOnly = statement?.kind === 'destroy' && statement.isCheckOnly;
        if (instances && !isCheckOnly) this.heap.destroy(frame, a, instances);
        return passedIf(instances !== undefined);
      }
      case Op.Release:
        this.heap.release(frame, a);
        return PASSED;
      case Op.Allocate:
        calls.allocate(frame, frame.code.automatics[n]);
        return PASSED;
      case Op.Free:
        calls.free(frame, frame.code.automatics[n]);
        return PASSED;
      case Op.CheckIndex:
        return passedIf((a >= 0 && a < n) || this.checkIndex(frame, pc, instruction, a));
      case Op.Require:
        return passedIf(this.require(frame, pc, instruction, a));
      case Op.Presume: {
        if (this.mayBeFalse(frame, pc, instruction, a)) alarms.raise('presumption', 0n);
        return PASSED;
      }
      case Op.Observe:
        alarms.observe(values.taintOf(a));
        return PASSED;
      case Op.Output:
        alarms.output(instruction.audience ?? 0n, values.taintOf(a) | values.taintOf(b));
        return PASSED;
      case Op.Reveal:
        this.reveals.reveal(start, instruction);
        return PASSED;
      case Op.Disclose:
        return passedIf(this.reveals.disclose(a, b));
      case Op.Halt:
        throw new GaveUp('halt');
      case Op.Trace:
        if (statement) this.listener?.(instruction.procedure, statement, values.at(a, type));
        return PASSED;
      default:
        throw new Error(`instruction ${instruction.op} is the machine's own`);
    }
  }

  /** For a condition that is not known. Gives the instruction at which the path goes on. */
  branch(frame: Frame, pc: number, instruction: Instruction): number {
    const waiting = frame.waiting.length;
    this.alarms.at = instruction;
    const { objectsRuledOut } = this.refinement;
    const next = this.paths.fork(frame, pc, instruction);
    const record = objectsRuledOut < this.refinement.objectsRuledOut ? loopAround(frame.code, pc) : undefined;
    if (record !== undefined) this.store.cells[frame.start + record + LoopRecord.IsSifting] = 1;
    if (instruction.loop !== NONE && frame.waiting.length > waiting)
      this.store.cells[frame.start + instruction.loop + LoopRecord.IsUnbounded] = 1;
    return next;
  }

  /** For the call that the frame has just made. */
  receive(frame: Frame, { result, cases }: Return): void {
    const call = frame.code.instructions[frame.pc - 1];
    this.deliver(frame, call, result);
    if (cases) this.split(frame, call, cases);
  }

  private split(frame: Frame, call: Instruction, cases: readonly [Case, Case]): void {
    const { store, relations } = this;
    if (!frame.code.instructions[frame.pc].deciders.includes(call.target) || frame.regions.length > 0) return;
    const narrow = ({ result: own, values, facts }: Case): void => {
      for (let at = 0; at < values.length; at += 2) store.narrow(values[at], values[at + 1]);
      if (relations && facts) relations.facts = facts;
      this.deliver(frame, call, own);
    };
    this.paths.split(
      frame,
      () => narrow(cases[0]),
      () => narrow(cases[1]),
    );
  }

  /** Puts a result in its register. One that steers gets a name, so that relations can speak of it. */
  deliver(frame: Frame, instruction: Instruction, result: Handle): void {
    const { op, type, target, steers, audience } = instruction;
    if (target === NONE) return;
    if (audience !== undefined) result = this.reveals.cleared(result, audience);
    const value = steers && this.relations ? this.relations.named(result, type) : result;
    if (value !== result && (op === Op.Load || op === Op.Get)) this.refinement.narrowOrigin(frame, instruction, value);
    this.store.write(frame.start + target, value);
  }

  checkFit(instruction: Instruction, left: Handle, right: Handle): void {
    const { op, type, watchesSecrets } = instruction;
    const { values } = this;
    const isSecret = (operand: Handle): boolean => values.taintOf(operand) !== 0n;
    const isData = (operand: Handle): boolean =>
      operand >= 0 || isSecret(operand) || isKnown(values.integerAt(operand));
    if (!watchesSecrets && (isSecret(left) || isSecret(right)) && isData(left) && isData(right)) return;
    const { min, max } = transfer(op, values.integerAt(left), values.integerAt(right), type);
    this.alarms.at = instruction;
    if (min < type.min || max > type.max) this.alarms.raise('presumption', 0n);
  }

  private require(frame: Frame, pc: number, instruction: Instruction, condition: Handle): boolean {
    const { a, statement } = instruction;
    const reason = statement?.kind === 'require' ? statement.reason : 'fault';
    if (this.mayBeFalse(frame, pc, instruction, condition)) this.alarms.stop(reason, this.values.taintOf(condition));
    return this.refinement.assumeTruth(frame, pc, a, true);
  }

  private mayBeFalse(frame: Frame, pc: number, { a }: Instruction, condition: Handle): boolean {
    if (condition === 0) return true;
    const { paths } = this;
    const before = paths.capture(frame, pc);
    const mayFail = this.refinement.assumeTruth(frame, pc, a, false);
    paths.restore(frame, before);
    paths.settle(frame);
    return mayFail;
  }

  private divide(
    frame: Frame,
    pc: number,
    instruction: Instruction,
    dividend: Handle,
    divisor: Handle,
  ): Handle | undefined {
    const { values, alarms } = this;
    const { op, type, b } = instruction;
    if (dividend >= 0 && divisor > 0) return op === Op.Divide ? Math.trunc(dividend / divisor) : dividend % divisor;
    alarms.observe(values.taintOf(dividend) | values.taintOf(divisor));
    const value = divisor > 0 ? undefined : values.integerAt(divisor);
    if (value && contains(value, 0n) && !this.relations?.provesNonZero(value)) {
      alarms.stop('fault', value.taint);
      if (!this.refinement.assume(frame, pc, b, without(value, 0n))) return undefined;
    }
    return this.arithmetic.apply(op, type, dividend, divisor);
  }

  private checkIndex(frame: Frame, pc: number, { a, n }: Instruction, index: Handle): boolean {
    const { relations } = this;
    const value = this.values.integerAt(index);
    const last = BigInt(n - 1);
    this.alarms.observe(value.taint);
    const isInside =
      (value.min >= 0n || relations?.provesAtMost([], value)) &&
      (value.max <= last || relations?.provesAtMost([value], exactly(last)));
    if (!isInside) this.alarms.stop('fault', value.taint);
    return this.refinement.assume(frame, pc, a, between(0n, last));
  }

  private elementsOf(index: Handle, length: number): number[] {
    const allowed = within(this.values.integerAt(index), 0n, BigInt(length - 1));
    const elements: number[] = [];
    if (!allowed) return elements;
    const [known, ones] = [Number(~allowed.unknown & 0x7fffffffn), Number(allowed.ones)];
    const [first, last] = [Number(allowed.min), Number(allowed.max)];
    for (let element = first; element <= last; element++) if ((element & known) === ones) elements.push(element);
    this.meter.charge(20 + last - first);
    return elements;
  }

  private getAny({ type, n }: Instruction, first: number, index: Handle): Handle | undefined {
    const { store, arithmetic } = this;
    const found = this.elementsOf(index, n).map((element) => store.read(first + element));
    if (found.length === 0) return undefined;
    const joined = found.reduce((one, other) => arithmetic.join(type, one, other));
    return arithmetic.tainted(type, joined, this.values.taintOf(index));
  }

  private setAny({ type, n }: Instruction, first: number, index: Handle, value: Handle): void {
    const { store } = this;
    const taint = this.values.taintOf(index);
    for (const element of this.elementsOf(index, n))
      store.write(first + element, this.arithmetic.join(type, store.read(first + element), value, taint));
  }
}

/** The record of the innermost one. */
function loopAround({ instructions }: Code, pc: number): Register | undefined {
  return instructions.find(({ op, n }, at) => op === Op.Repeat && n <= pc && pc < at)?.loop;
}

function intentOf(statement?: Statement): Intent {
  return statement && 'to' in statement && statement.to.isInitialisation ? 'initialise' : 'write';
}

function passedIf(isPassed: boolean): Handle | undefined {
  return isPassed ? PASSED : undefined;
}
