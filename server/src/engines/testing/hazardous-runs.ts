import type { Interruption } from '../../interpreter/machine';
import { run, type Outcome } from '../../interpreter/run';
import { inputsOf, isAdmitted } from '../../ir/policy';
import type { Program } from '../../ir/program';
import type { State } from '../../ir/state';
import type { Poll } from '../../support/budget';
import { keyOfSpan } from '../../support/source';
import { shrink } from './shrink';

const SHRINKING_STEPS = 60_000;

export interface Sample {
  readonly inputs: State;
  readonly outcome: Outcome;
}

/** Where the run does something undefined or unsupported, in order. */
export function hazardsOf(outcome: Outcome): Interruption[] {
  const stop = outcome.kind === 'undefined' || outcome.kind === 'unsupported' ? outcome : undefined;
  return [outcome.outsideRead, stop].flatMap((each) => each ?? []);
}

/** Inputs that are nearer to zero, and meet the same hazards. */
export function simplified(program: Program, sample: Sample, poll: Poll): Sample {
  const placesOf = (outcome: Outcome): string =>
    hazardsOf(outcome)
      .map(({ span }) => keyOfSpan(span))
      .join();
  const inputs = inputsOf(program);
  const setUpCost = inputs.reduce((size, { length = 1 }) => size + length, 20);
  let [best, cost] = [sample, 0];
  const meetsThem = ([candidate]: readonly [State, State]): boolean => {
    const outcome = isAdmitted(program, candidate)
      ? run(program, candidate, { maxSteps: 2 * sample.outcome.steps + 100, poll })
      : undefined;
    cost += setUpCost + (outcome?.steps ?? 0);
    const isSame = outcome !== undefined && placesOf(outcome) === placesOf(sample.outcome);
    if (isSame) best = { inputs: candidate, outcome };
    return isSame;
  };
  // The two sides of the pair start equal, and so move together.
  shrink([sample.inputs, sample.inputs], inputs, meetsThem, () => cost < SHRINKING_STEPS);
  return best;
}
