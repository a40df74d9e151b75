import { sizeOf, type Site } from '../ir/expression';
import { applyBinary, applyUnary, convertValue, isDivision } from '../ir/operators';
import { MAIN, spanOf, type Program } from '../ir/program';
import type { Span } from '../support/source';
import { initialState, type State } from '../ir/state';
import { Executable } from './executable';
import type { Code, Instruction, Place } from './instructions';
import type { LongLoops } from './long-loops';
import { RepetitionDetector } from './repetition';

export const DEFAULT_MAX_STEPS = 10_000_000;
const MAX_DEPTH = 1_000_000;
const MAX_MEMORY = 1 << 23;

export interface Frame {
  readonly code: Code;
  /** The address of its first local. */
  readonly base: number;
  readonly depth: number;
  readonly caller?: Frame;
  readonly returnPc: number;
}

export interface Interruption {
  /** `endless` is certain: the state has repeated. */
  readonly kind: 'fault' | 'unsupported' | 'endless' | 'step-limit';
  readonly span: Span;
  readonly message: string;
  /** As in the `require` that failed. */
  readonly lacksSize?: true;
}

export type Stop = { readonly kind: 'finished' } | Interruption;

/** One run, an instruction at a time. A step is an assignment, a branch, a call, a `return` or a `skip`. */
export class Machine {
  readonly executable: Executable;
  /** The globals, then the frames. */
  readonly memory: bigint[] = [];
  readonly stack: bigint[] = [];
  frame: Frame;
  pc = 0;
  steps = 0;
  stop?: Stop;
  /** If present, long loops are skipped. */
  longLoops?: LongLoops;
  private hasJumpedBack = false;
  private repetition? = new RepetitionDetector(this);

  constructor(
    program: Program,
    inputs: State,
    private readonly maxSteps = DEFAULT_MAX_STEPS,
  ) {
    this.executable = Executable.of(program);
    for (const values of initialState(program, inputs).values()) for (const value of values) this.memory.push(value);
    this.frame = this.newFrame(this.executable.code(MAIN));
  }

  get instruction(): Instruction {
    return this.frame.code.instructions[this.pc];
  }

  /** The operand `depth` places below the top. */
  peek(depth = 0): bigint {
    return this.stack[this.stack.length - 1 - depth];
  }

  addressOf(place: Place): number {
    if (place.storage === 'global') return place.offset;
    const address = this.frame.base + place.offset;
    return place.storage === 'local' ? address : Number(this.memory[address]);
  }

  valuesAt(place: Place): bigint[] {
    const address = this.addressOf(place);
    return this.memory.slice(address, address + sizeOf(place.variable));
  }

  globals(): Map<string, bigint[]> {
    return new Map([...this.executable.globals].map(([name, place]) => [name, this.valuesAt(place)]));
  }

  spanAt(site: Site): Span {
    return spanOf(this.frame.code.procedure, site);
  }

  /** While this is off, an endless run goes on to the step limit. */
  detectRepetition(on: boolean): void {
    this.repetition = on ? new RepetitionDetector(this) : undefined;
  }

  execute(): void {
    const { instruction, stack, memory } = this;
    switch (instruction.op) {
      case 'push':
        stack.push(instruction.value);
        break;
      case 'load': {
        const address = this.addressOf(instruction.place);
        const end = address + sizeOf(instruction.place.variable);
        for (let next = address; next < end; next++) stack.push(memory[next]);
        break;
      }
      case 'address':
        stack.push(BigInt(this.addressOf(instruction.place)));
        break;
      case 'loadElement':
        if (!this.checkIndex(instruction.place)) return;
        stack.push(memory[this.addressOf(instruction.place) + Number(this.pop())]);
        break;
      case 'checkIndex':
        if (!this.checkIndex(instruction.place)) return;
        break;
      case 'storeElement': {
        if (!this.countStep()) return;
        const value = this.pop();
        memory[this.addressOf(instruction.place) + Number(this.pop())] = value;
        break;
      }
      case 'store': {
        if (!this.countStep()) return;
        const address = this.addressOf(instruction.place);
        const size = sizeOf(instruction.place.variable);
        if (instruction.count < size) memory.fill(this.pop(), address, address + size);
        else this.popInto(address, size);
        break;
      }
      case 'unary':
        stack.push(applyUnary(instruction.expression.operator, this.pop(), instruction.expression.type));
        break;
      case 'convert':
        stack.push(convertValue(this.pop(), instruction.expression.type));
        break;
      case 'binary': {
        const { operator, left, right } = instruction.expression;
        if (isDivision(operator) && this.peek() === 0n) return this.interrupt('fault', 'division by zero');
        const second = this.pop();
        stack.push(applyBinary(operator, this.pop(), second, left.type, right.type));
        break;
      }
      case 'branch':
        if (!this.countStep()) return;
        this.pc = this.pop() === 0n ? instruction.target : this.pc + 1;
        return;
      case 'return':
        if (this.countStep()) this.pc = instruction.target;
        return;
      case 'jump':
        this.hasJumpedBack = instruction.target < this.pc;
        this.pc = instruction.target;
        return;
      case 'loop':
        if (this.repetition?.loopRepeats()) return this.interrupt('endless', 'this loop never ends: its state repeats');
        if (this.longLoops && !this.skipIfLong(this.longLoops)) return;
        break;
      case 'call':
        return this.call(this.executable.code(instruction.callee));
      case 'exit':
        return this.exit();
      case 'require': {
        const { reason, message, lacksSize } = instruction.statement;
        if (this.peek() === 0n) return this.interrupt(reason, message, lacksSize);
        stack.pop();
        break;
      }
      case 'observe':
      case 'drop':
        stack.pop();
        break;
      case 'skip':
        if (!this.countStep()) return;
    }
    this.pc++;
  }

  /** Returns whether the run goes on. */
  private skipIfLong(longLoops: LongLoops): boolean {
    const skip = longLoops.atHead(this, this.hasJumpedBack);
    this.hasJumpedBack = false;
    for (const { address, value } of skip?.written ?? []) this.memory[address] = value;
    if (skip?.isEndless)
      this.interrupt('endless', 'this loop never ends: its state repeats, after too many steps to replay');
    return this.stop === undefined;
  }

  private call(code: Code): void {
    if (!this.countStep()) return;
    const caller = this.frame;
    if (caller.depth >= MAX_DEPTH || this.memory.length + code.frameSize > MAX_MEMORY) {
      return this.interrupt('step-limit', `stopped at the limit on stack size, ${caller.depth} calls deep`);
    }
    const { site } = this.instruction;
    this.frame = this.newFrame(code, caller);
    this.popInto(this.frame.base, code.parameterSize);
    this.pc = 0;
    if (this.repetition?.callRepeats()) {
      const message = 'this call never returns: its state repeats';
      this.stop = { kind: 'endless', span: spanOf(caller.code.procedure, site), message };
    }
  }

  private exit(): void {
    const { caller, base, returnPc } = this.frame;
    if (!caller) {
      this.stop = { kind: 'finished' };
      return;
    }
    while (this.memory.length > base) this.memory.pop();
    this.frame = caller;
    this.pc = returnPc;
  }

  private newFrame(code: Code, caller?: Frame): Frame {
    const base = this.memory.length;
    for (let offset = 0; offset < code.frameSize; offset++) this.memory.push(0n);
    return { code, base, depth: caller ? caller.depth + 1 : 0, caller, returnPc: this.pc + 1 };
  }

  private checkIndex({ variable }: Place): boolean {
    const index = this.peek();
    if (index >= 0n && index < sizeOf(variable)) return true;
    this.interrupt('fault', `index ${index} is outside '${variable.name}[${sizeOf(variable)}]'`);
    return false;
  }

  private countStep(): boolean {
    if (this.steps < this.maxSteps) this.steps++;
    else this.interrupt('step-limit', `stopped at the limit of ${this.maxSteps} steps`);
    return this.stop === undefined;
  }

  private interrupt(kind: Interruption['kind'], message: string, lacksSize = false): void {
    this.stop = { kind, span: this.spanAt(this.instruction.site), message, ...(lacksSize && { lacksSize }) };
  }

  private popInto(address: number, count: number): void {
    for (let offset = count - 1; offset >= 0; offset--) this.memory[address + offset] = this.pop();
  }

  private pop(): bigint {
    return this.stack.pop() as bigint;
  }
}
