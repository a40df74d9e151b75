// Finds where a revealed value is held, and where it is computed again: available expressions, by value numbering
// (Cocke and Schwartz, 1970). One forward pass will do, since a loop's head forgets whatever the loop may write.
import { memoize } from '../../../support/lookup';
import type { Taint } from '../domain/integer';
import { typeWithId } from '../domain/word-type';
import type { FrameLayout } from './frame-layout';
import { hasEffects, isComparison, NONE, Op, type Instruction, type Register } from './instruction';

/** Registers that have the same one hold the same value. */
interface ValueNumber {
  readonly id: number;
  /** Whoever knows this one knows the value too, and the other way round. */
  readonly equivalent?: ValueNumber;
  readonly isTruth?: boolean;
  /** For an address or a cell's number: the object or the variable that it is in, if that is known. */
  readonly root?: string;
}

interface Read {
  readonly value: ValueNumber;
  readonly instruction: Instruction;
  readonly operands: readonly ValueNumber[];
  /** How many labels come before it. */
  readonly block: number;
}

/** What holds on every path to an instruction. */
interface State {
  readonly registers: Map<Register, ValueNumber>;
  /** By their types and operands, the reads of memory that has not been written since. */
  readonly reads: Map<string, Read>;
  readonly revealed: Map<ValueNumber, Taint>;
}

/** Gives each `Reveal` its `copies`, and an `audience` to each instruction whose result has been revealed. */
export function markRevealed(instructions: readonly Instruction[], frame: FrameLayout): void {
  if (instructions.some(({ op }) => op === Op.Reveal)) new Numbering(instructions, frame).run();
}

class Numbering {
  private state = emptyState();
  private count = 0;
  private block = 0;
  private readonly computed = new Map<string, ValueNumber>();

  constructor(
    private readonly instructions: readonly Instruction[],
    private readonly frame: FrameLayout,
  ) {}

  run(): void {
    const { instructions } = this;
    const loopEnds = new Map(instructions.flatMap(({ op, n }, pc) => (op === Op.Repeat ? [[n, pc]] : [])));
    const jumps = new Map<number, State>();
    let fallsThrough = true;
    instructions.forEach((instruction, pc) => {
      const { op, n, isLabel } = instruction;
      const jumped = jumps.get(pc);
      jumps.delete(pc);
      if (!fallsThrough) this.state = jumped ?? emptyState();
      else if (jumped) intersect(this.state, jumped);
      if (isLabel) this.block++;
      const end = loopEnds.get(pc);
      if (end !== undefined) this.enterLoop(instructions.slice(pc, end));
      this.step(instruction);
      if (op === Op.Jump || op === Op.Branch)
        intersect(
          memoize(jumps, n, () => copyOf(this.state)),
          this.state,
        );
      fallsThrough = op !== Op.Jump && op !== Op.Repeat;
    });
  }

  private enterLoop(body: readonly Instruction[]): void {
    const forgetTargets = (): void => body.forEach(({ target }) => this.state.registers.delete(target));
    forgetTargets();
    for (const instruction of body) this.forgetWritten(instruction);
    forgetTargets();
  }

  private step(instruction: Instruction): void {
    const { op, target } = instruction;
    if (op === Op.Reveal) return this.reveal(instruction);
    this.forgetWritten(instruction);
    if (target === NONE) return;
    const value = this.resultOf(instruction);
    this.state.registers.set(target, value);
    instruction.audience = this.state.revealed.get(classOf(value));
  }

  private reveal(instruction: Instruction): void {
    const { registers, reads, revealed } = this.state;
    const shown = classOf(this.numberIn(instruction.a));
    revealed.set(shown, (revealed.get(shown) ?? 0n) | (instruction.audience ?? 0n));
    // Past a label, a register that is dead may hold anything.
    const isRepeatable = ({ instruction: { a, b }, operands, block }: Read): boolean =>
      block === this.block && [a, b].every((register, at) => this.numberIn(register) === operands[at]);
    instruction.copies = {
      registers: [...registers].flatMap(([register, value]) => (classOf(value) === shown ? register : [])),
      origins: [...reads.values()].flatMap((read) =>
        classOf(read.value) === shown && isRepeatable(read) ? read.instruction : [],
      ),
    };
  }

  private forgetWritten({ op, a }: Instruction): void {
    const { reads } = this.state;
    if (!hasEffects(op)) return;
    const root = op >= Op.Set && op <= Op.Copy ? this.numberIn(a).root : undefined;
    for (const [key, { operands }] of reads)
      if (root === undefined || (operands[0].root ?? root) === root) reads.delete(key);
  }

  private resultOf(instruction: Instruction): ValueNumber {
    const { op, type, a, b, n } = instruction;
    const operands = [this.numberIn(a), this.numberIn(b)];
    const [first, second] = operands;
    const key = `${op} ${type.id} ${first.id} ${second.id}`;
    if (isComparison(op)) return this.comparison(instruction, first, second);
    switch (op) {
      case Op.Move:
        return first;
      case Op.Convert: {
        const isInjective = typeWithId(this.frame.types[a])?.bits <= type.bits;
        return this.named(key, { equivalent: isInjective ? classOf(first) : undefined });
      }
      case Op.Advance:
        return this.named(key, { root: first.root });
      case Op.Address:
      case Op.Cell:
        return this.named(`${op} ${n}`, { root: `${op} ${n}` });
      case Op.Get:
      case Op.Load: {
        const value = this.state.reads.get(key)?.value ?? this.fresh({ isTruth: type.isBool });
        this.state.reads.set(key, { value, instruction, operands, block: this.block });
        return value;
      }
      default:
        return op < Op.Equal ? this.named(key) : this.fresh({ isTruth: type.isBool });
    }
  }

  /** It is equivalent to its negation, and a test of a truth to that truth. */
  private comparison({ op, a, b }: Instruction, first: ValueNumber, second: ValueNumber): ValueNumber {
    const { frame } = this;
    const isOrder = op === Op.Less || op === Op.LessOrEqual;
    const isTest = !isOrder && frame.isConstant(b) && frame.cells[b] === 0;
    const isSwapped = isOrder ? op === Op.LessOrEqual : first.id > second.id;
    const question = `${isOrder ? '<' : '=='} ${isSwapped ? [second.id, first.id].join() : [first.id, second.id].join()}`;
    const isTruth = first.isTruth === true || typeWithId(frame.types[a])?.isBool;
    const equivalent = isTest && isTruth ? classOf(first) : this.named(question);
    return this.named(`${op} ${first.id} ${second.id}`, { equivalent, isTruth: true });
  }

  private numberIn(register: Register): ValueNumber {
    if (register === NONE) return this.named('');
    if (this.frame.isConstant(register)) return this.named(`constant ${register}`, { root: `constant ${register}` });
    return memoize(this.state.registers, register, () => this.fresh());
  }

  private named(key: string, traits?: Omit<ValueNumber, 'id'>): ValueNumber {
    return memoize(this.computed, key, () => this.fresh(traits));
  }

  private fresh(traits?: Omit<ValueNumber, 'id'>): ValueNumber {
    return { id: this.count++, ...traits };
  }
}

function classOf(value: ValueNumber): ValueNumber {
  return value.equivalent ?? value;
}

function emptyState(): State {
  return { registers: new Map(), reads: new Map(), revealed: new Map() };
}

function copyOf({ registers, reads, revealed }: State): State {
  return { registers: new Map(registers), reads: new Map(reads), revealed: new Map(revealed) };
}

/** Changes the first. */
function intersect({ registers, reads, revealed }: State, other: State): void {
  for (const [register, value] of registers) if (other.registers.get(register) !== value) registers.delete(register);
  for (const [key, { value }] of reads) if (other.reads.get(key)?.value !== value) reads.delete(key);
  for (const [value, audience] of revealed) {
    const both = audience & (other.revealed.get(value) ?? 0n);
    if (both === 0n) revealed.delete(value);
    else revealed.set(value, both);
  }
}
