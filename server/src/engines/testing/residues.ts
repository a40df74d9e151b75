// Tests a variant for erasure with whole runs, which need no encoding.
import { DEFAULT_MAX_STEPS } from '../../interpreter/machine';
import { INSTANCE, WINDOW } from '../../ir/erasure/shadows';
import { hasReveals } from '../../ir/events';
import { inputsOf, isNamed } from '../../ir/policy';
import type { Global, Program } from '../../ir/program';
import type { State } from '../../ir/state';
import type { Poll } from '../../support/budget';
import type { Goal, Witness } from '../goal';
import { Samples } from './samples';
import { shrink } from './shrink';
import { Trials } from './trial';

const ROUNDS = 8;
const INSTANCES = [0n, 1n, 2n, 3n, 4n, 8n, 16n, 64n, 256n];
const WINDOWS = [0n, 1n, 2n, 3n];
const STEPS_PER_VARIANT = 20_000_000;
const SHRINKING_STEPS = 200_000;

/** Takes the steps of its runs from the allowance. */
export function findResidue(
  program: Program,
  goal: Goal,
  allowance: { steps: number },
  poll: Poll,
): Witness | undefined {
  const trials = new Trials(program, DEFAULT_MAX_STEPS, poll);
  const found = firstWitness(program, goal, trials, poll);
  const limit = trials.cost + SHRINKING_STEPS;
  const exposes = (pair: Witness): boolean => trials.exposes(goal, pair);
  const witness = found && shrink(found, inputsOf(program), exposes, () => trials.cost < limit);
  allowance.steps -= trials.cost;
  return witness;
}

/** Its runs differ in one secret, and one that the policy names if that will do. */
function firstWitness(program: Program, goal: Goal, trials: Trials, poll: Poll): Witness | undefined {
  const samples = new Samples(program, poll);
  const secrets = goal.observer.secrets
    .filter(({ role }) => role !== 'results')
    .sort((one, other) => Number(isNamed(other)) - Number(isNamed(one)));
  const windows = program.globals.some(({ name }) => name === WINDOW) ? WINDOWS : [undefined];
  for (let round = 0; round < ROUNDS; round++) {
    const [base, other] = [samples.inputs(round), samples.inputs(round + 1)];
    for (const instance of INSTANCES) {
      let hasEnded = false;
      for (const window of windows) {
        if (trials.cost > STEPS_PER_VARIANT) return undefined;
        const first = new Map(base).set(INSTANCE, [instance]);
        if (window !== undefined) first.set(WINDOW, [window]);
        hasEnded = trials.outcome(first).kind === 'finished';
        if (!hasEnded) break;
        const varying = (chosen: readonly Global[]): Witness => [first, withValuesOf(other, chosen, first)];
        const exposes = (pair: Witness): boolean => trials.exposes(goal, pair);
        const singles = secrets.map((each) => varying([each]));
        if (exposes(varying(secrets))) return singles.find(exposes) ?? varying(secrets);
        // Runs that differ in every secret are excused by the first reveal.
        const narrow = hasReveals(program)
          ? singles.find((pair) => trials.cost < STEPS_PER_VARIANT && exposes(pair))
          : undefined;
        if (narrow) return narrow;
      }
      if (!hasEnded) break;
    }
  }
  return undefined;
}

function withValuesOf(other: State, chosen: readonly Global[], base: State): State {
  return new Map([...base, ...chosen.map(({ name }) => [name, other.get(name) ?? []] as const)]);
}
