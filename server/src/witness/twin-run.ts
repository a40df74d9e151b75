import type { Poll } from '../support/budget';
import { Machine } from '../interpreter/machine';
import { isDivision } from '../ir/operators';
import type { Program } from '../ir/program';
import type { State } from '../ir/state';
import type { Leak } from './leak';
import type { Cause } from './cause';
import { Tracker, type RunIndex } from './tracker';

/** Told before each instruction, with the runs that are about to execute it. */
export type TwinListener = (runs: readonly RunIndex[], twins: TwinRun) => void;

const BOTH: readonly RunIndex[] = [0, 1];
const INSTRUCTIONS_PER_POLL = 2048;

/** Replays two runs side by side. Where a branch parts them, each goes on alone until they meet again. */
export class TwinRun {
  readonly machines: readonly [Machine, Machine];
  /** Instructions executed so far; one that both runs execute together counts once. */
  time = 0;
  /** The first observation that differs, or else why only one run went on. */
  parting?: Cause;
  private readonly together: Tracker;

  constructor(
    program: Program,
    inputs: readonly [State, State],
    private readonly kind: Leak['kind'],
    private readonly poll?: Poll,
    private readonly listener?: TwinListener,
    maxSteps?: number,
  ) {
    this.machines = [new Machine(program, inputs[0], maxSteps), new Machine(program, inputs[1], maxSteps)];
    const [first, second] = this.machines;
    this.together = new Tracker(this.machines, this);
    first.executable.owners.forEach(({ name, length }, address) => {
      if (first.memory[address] === second.memory[address]) return;
      const element = address - (first.executable.globals.get(name)?.offset ?? 0);
      this.together.memory.set(address, { subject: length === undefined ? `'${name}'` : `'${name}[${element}]'` });
    });
  }

  /** Until either run stops or, for a timing leak, they are told apart. */
  replay(): void {
    const [first, second] = this.machines;
    // While the runs are together, one that repeats must wait for the other to leave it.
    for (const machine of this.machines) machine.detectRepetition(false);
    while (!this.hasStopped()) {
      this.tick(BOTH);
      const difference = this.observedDifference();
      if (difference && this.kind === 'timing') {
        this.parting = difference;
        return;
      }
      if (difference && first.instruction.op === 'branch') this.separate(difference);
      else {
        this.together.execute();
        if (first.stop?.kind !== second.stop?.kind) this.parting = difference;
      }
    }
  }

  /** Lets a run that `replay` left in the middle reach its end. */
  finish(run: RunIndex): void {
    const machine = this.machines[run];
    machine.detectRepetition(true);
    while (!machine.stop) {
      this.tick(this.kind === 'timing' ? [] : [run]);
      machine.execute();
    }
  }

  causeAt(address: number): Cause | undefined {
    return this.together.memory.get(address);
  }

  private observedDifference(): Cause | undefined {
    const [first, second] = this.machines;
    const { instruction } = first;
    if (instruction.op === 'branch') {
      return first.peek() === second.peek() ? undefined : this.together.explainOperand(0, 'decides this branch');
    }
    if (this.kind === 'value') return undefined;
    if (instruction.op === 'observe' && first.peek() !== second.peek()) {
      return this.together.explainOperand(0, `decides ${instruction.statement.what}`, instruction.statement.value.type);
    }
    if (instruction.op === 'require' && first.peek() !== second.peek()) {
      return this.together.explainOperand(0, 'decides whether the run gets past this');
    }
    if ((instruction.op === 'loadElement' || instruction.op === 'checkIndex') && first.peek() !== second.peek()) {
      return this.together.explainOperand(0, `decides the index into '${instruction.place.variable.name}'`, INDEX);
    }
    if (instruction.op !== 'binary' || !isDivision(instruction.expression.operator)) return undefined;
    const { type } = instruction.expression;
    if (first.peek() !== second.peek()) return this.together.explainOperand(0, 'decides the divisor', type);
    return first.peek(1) === second.peek(1) ? undefined : this.together.explainOperand(1, 'decides the dividend', type);
  }

  private separate(branch: Cause): void {
    const { machines, together } = this;
    const [first, second] = machines;
    const { frame } = first;
    const join = first.executable.joinOf(frame.code, first.pc);
    together.execute();
    const detours = BOTH.map((run) => {
      const machine = machines[run];
      const tracker = new Tracker([machine], this, { run, branch, shared: together.memory });
      machine.detectRepetition(true);
      while (!machine.stop && (machine.pc !== join || machine.frame.depth !== frame.depth)) {
        this.tick([run]);
        tracker.execute();
      }
      machine.detectRepetition(false);
      return tracker;
    });
    if (this.hasStopped()) {
      this.parting = branch;
      return;
    }
    for (const { memory } of detours) {
      memory.forEach((address, cause) =>
        together.memory.set(address, first.memory[address] === second.memory[address] ? undefined : cause),
      );
    }
    detours[0].stack.forEach((cause, index) => {
      const at = together.stack.length;
      together.stack.push(
        first.stack[at] === second.stack[at] ? undefined : (detours[1].stack[index] ?? cause ?? branch),
      );
    });
  }

  private hasStopped(): boolean {
    return this.machines[0].stop !== undefined || this.machines[1].stop !== undefined;
  }

  private tick(runs: readonly RunIndex[]): void {
    if (++this.time % INSTRUCTIONS_PER_POLL === 0) this.poll?.();
    if (runs.length > 0) this.listener?.(runs, this);
  }
}

const INDEX = { name: 'i64', bits: 64, signed: true };
