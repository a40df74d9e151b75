import type { Poll } from '../../support/budget';
import { lookup, memoize } from '../../support/lookup';
import { areAlike } from '../../ir/policy';
import type { Program } from '../../ir/program';
import { run, type Outcome } from '../../interpreter/run';
import { sameValues, type State } from '../../ir/state';
import { sizeOf } from '../../ir/expression';
import type { Goal, Witness } from '../goal';
import { compareTiming } from '../../interpreter/observations';

/** Tries pairs of inputs in the interpreter. A run that reaches the step limit shows nothing. */
export class Trials {
  /** Steps so far, with each run's setting up counted in. */
  cost = 0;
  private readonly outcomes = new WeakMap<State, Outcome>();
  private readonly setUpCost: number;

  constructor(
    private readonly program: Program,
    private readonly maxSteps: number,
    private readonly poll: Poll,
  ) {
    this.setUpCost = program.globals.reduce((size, global) => size + sizeOf(global), 20);
  }

  outcome(inputs: State): Outcome {
    return memoize(this.outcomes, inputs, () => {
      const outcome = run(this.program, inputs, { maxSteps: this.maxSteps, poll: this.poll });
      this.cost += outcome.steps + this.setUpCost;
      return outcome;
    });
  }

  exposes(goal: Goal, witness: Witness): boolean {
    this.poll();
    this.cost++;
    return this.differs(goal, witness) && areAlike(this.program, goal.observer, witness);
  }

  private differs(goal: Goal, witness: Witness): boolean {
    if (goal.kind === 'timing') {
      const { sightings, machines } = compareTiming(this.program, witness, {
        maxSteps: this.maxSteps,
        poll: this.poll,
      });
      this.cost += 2 * (machines[0].steps + this.setUpCost);
      return sightings.size > 0;
    }
    const [first, second] = witness.map((inputs) => this.outcome(inputs));
    if (isCutShort(first) || isCutShort(second)) return false;
    if (goal.kind === 'termination') return (first.kind === 'finished') !== (second.kind === 'finished');
    const { name } = goal.sink;
    return (
      first.kind === 'finished' &&
      second.kind === 'finished' &&
      !sameValues(lookup(first.globals, name), lookup(second.globals, name))
    );
  }
}

/** Such a run says nothing of how a real one would end. */
function isCutShort({ kind }: Outcome): boolean {
  return kind === 'step-limit' || kind === 'unsupported' || kind === 'bound';
}
