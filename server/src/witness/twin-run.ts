import type { Span } from '../support/source';
import { observedDifference, partsTheRuns, placeOfObservation, type Difference } from '../interpreter/observations';
import { nextEvents, type RunEvent } from '../interpreter/events';
import { residencesIn } from '../ir/fields';
import { inputsOf } from '../ir/policy';
import { lookup } from '../support/lookup';
import { describeSeen, describeUse } from './differences';
import { nameOfElement } from './memory-text';
import type { Poll } from '../support/budget';
import { Accelerator } from '../interpreter/compiled/accelerator';
import { Machine } from '../interpreter/machine';
import type { Global, Program } from '../ir/program';
import type { State } from '../ir/state';
import type { Leak } from './leak';
import { linkerAt, type Cause } from './cause';
import { isWorthLeaping, leap, summariserAt } from './leap';
import { Tracker } from './tracker';
import type { RunIndex } from './cause';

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
  /** Of a timing leak. */
  difference?: Difference;
  /** Of a timing leak: how many steps the runs take, with the one that shows it. */
  leakSteps?: number;
  /** For a timing leak: whether this is its place. The runs go on past other differences, for as long as they can. */
  isTarget: (place: Span) => boolean = () => true;
  /** How many steps the runs took before causes were followed. */
  leaptSteps = 0;
  /** For a leak at an event: the one at which the replay has stopped. */
  event?: RunEvent;
  /** How many events come before that one. */
  private position?: number;
  /** The last branch after which the runs had made different numbers of events. */
  private shift?: Cause;
  private readonly together: Tracker;
  /** The causes that the inputs start with, by the name of each that differs. */
  private readonly origins = new Map<string, Cause>();

  constructor(
    program: Program,
    private readonly inputs: readonly [State, State],
    private readonly kind: Leak['kind'],
    private readonly poll?: Poll,
    private readonly listener?: TwinListener,
    maxSteps?: number,
  ) {
    this.machines = [new Machine(program, inputs[0], maxSteps), new Machine(program, inputs[1], maxSteps)];
    this.together = new Tracker(this.machines, this);
    for (const input of inputsOf(program)) this.markInput(input, inputs);
  }

  /** Before `replay`, for a timing leak that is known to come after so many steps. */
  approach(leakSteps: number): void {
    if (!isWorthLeaping(leakSteps)) return;
    const { machines, origins } = this;
    const [lead] = machines;
    for (const machine of machines) machine.detectRepetition(false);
    leap(machines, leakSteps, this.isTarget, this.poll);
    this.leaptSteps = lead.steps;
    const [origin] = origins.size === 1 ? origins.values() : [];
    const starts = this.inputs.map((inputs) => new Machine(lead.executable.program, inputs));
    if (!this.hasStopped()) this.together.catchUp(starts, summariserAt(lead, origin, this.time + 1));
  }

  /** Before `replay`, for runs that differ first in the event after so many. */
  stopAtEvent(position: number): void {
    this.position = position;
    for (const machine of this.machines) machine.awaitedEvents = position + 1;
  }

  /** Until either run stops or, for a timing leak, they are told apart. */
  replay(): void {
    const [first, second] = this.machines;
    // While the runs are together, one that repeats must wait for the other to leave it.
    for (const machine of this.machines) machine.detectRepetition(false);
    while (!this.hasStopped() && !this.event) {
      this.tick(BOTH);
      if (this.meetsEvent(BOTH, this.together, this.shift)) return;
      const seen =
        this.kind !== 'value' || first.instruction.op === 'branch' ? observedDifference(first, second) : undefined;
      const isPassed =
        seen && this.kind === 'timing' && !partsTheRuns(seen) && !this.isTarget(placeOfObservation(first));
      const difference = seen && !isPassed ? this.explain(seen) : undefined;
      if (difference && this.kind === 'timing') {
        [this.parting, this.difference] = [difference, seen];
        this.leakSteps = first.steps + Number(seen?.kind === 'output');
        return;
      }
      if (difference && first.instruction.op === 'branch') this.separate(difference);
      else {
        this.together.execute();
        if (first.stop?.kind !== second.stop?.kind) this.parting = difference;
      }
    }
    for (const run of this.position === undefined ? [] : BOTH) this.goOnToEvent(run);
  }

  /** For a run that is left alone, since the other has stopped. */
  private goOnToEvent(run: RunIndex): void {
    const machine = this.machines[run];
    const branch = this.parting ?? this.shift ?? { subject: 'a secret' };
    const tracker = new Tracker([machine], this, { run, branch, shared: this.together });
    machine.detectRepetition(true);
    while (!machine.stop && !this.event) {
      this.tick([run]);
      if (!this.meetsEvent([run], tracker, branch)) machine.execute();
    }
  }

  /** Returns whether the next instruction makes the event at which the replay stops. */
  private meetsEvent(runs: readonly RunIndex[], tracker: Tracker, branch: Cause | undefined): boolean {
    const { position, machines } = this;
    if (position === undefined) return false;
    for (const run of runs) {
      const ahead = position - machines[run].events;
      this.event = ahead < 0 ? undefined : nextEvents(machines[run]).at(ahead);
      if (!this.event) continue;
      const areInStep = runs.length === 2 && machines[0].events === machines[1].events;
      this.difference = areInStep ? observedDifference(...machines) : undefined;
      this.parting = this.difference ? this.explain(this.difference) : tracker.explainEvent(run, this.event, branch);
      return true;
    }
    return false;
  }

  /** Lets a run that `replay` left in the middle reach its end. */
  finish(run: RunIndex): void {
    const machine = this.machines[run];
    machine.detectRepetition(true);
    const accelerator = this.kind === 'timing' ? new Accelerator([machine], { poll: this.poll }) : undefined;
    while (!machine.stop) {
      accelerator?.advance();
      this.tick(this.kind === 'timing' ? [] : [run]);
      machine.execute();
    }
  }

  causeAt(address: number): Cause | undefined {
    return this.together.variables.get(address);
  }

  causeOfElement(global: string, element: number): Cause | undefined {
    const { globals, program } = this.machines[0].executable;
    const residence = residencesIn(program).get(global);
    return residence
      ? this.together.bytes.causeOfElement(residence, element)
      : this.causeAt(lookup(globals, global).offset + element);
  }

  private markInput({ name, length }: Global, inputs: readonly [State, State]): void {
    const { globals, program } = this.machines[0].executable;
    const [first, second] = inputs.map((state) => state.get(name));
    const residence = residencesIn(program).get(name);
    for (let element = 0; first !== second && element < (length ?? 1); element++) {
      if ((first?.[element] ?? 0n) === (second?.[element] ?? 0n)) continue;
      const cause = { subject: `'${length === undefined ? name : nameOfElement(program, name, element)}'` };
      this.origins.set(name, this.origins.has(name) ? { subject: `'${name}'` } : cause);
      if (residence) this.together.bytes.setInput(residence, element, cause);
      else this.together.variables.set(lookup(globals, name).offset + element, cause);
    }
  }

  private explain(difference: Difference): Cause {
    const { together, machines } = this;
    const [lead] = machines;
    const { instruction } = lead;
    const previous =
      difference.kind === 'exit' && instruction.op === 'memory'
        ? together.bytes.causeOfResult(instruction.statement, linkerAt(lead, this.time))
        : together.causeOfOperand(difference.depth);
    return together.explainUse(
      previous,
      describeUse(lead, difference),
      machines.map((machine) => describeSeen(machine, difference)),
    );
  }

  private separate(branch: Cause): void {
    const { machines, together } = this;
    const [first, second] = machines;
    const { frame } = first;
    const gap = first.events - second.events;
    const join = first.executable.joinOf(frame.code, first.pc);
    together.execute();
    const detours = BOTH.map((run) => {
      const machine = machines[run];
      const tracker = new Tracker([machine], this, { run, branch, shared: together });
      machine.detectRepetition(true);
      while (!machine.stop && !this.event && (machine.pc !== join || machine.frame.depth !== frame.depth)) {
        this.tick([run]);
        if (!this.meetsEvent([run], tracker, branch)) tracker.execute();
      }
      machine.detectRepetition(false);
      return tracker;
    });
    if (this.event) return;
    if (first.events - second.events !== gap) this.shift = branch;
    if (this.hasStopped()) {
      this.parting = branch;
      return;
    }
    for (const { variables, bytes, shifts } of detours) {
      shifts.forEach((cause, stream) => together.shifts.set(stream, cause));
      const isKept = (address: number): boolean =>
        address < first.variables.length && first.valueAt(address) !== second.valueAt(address);
      variables.forEach((address, cause) => together.variables.set(address, isKept(address) ? cause : undefined));
      together.bytes.takeOver(bytes);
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
