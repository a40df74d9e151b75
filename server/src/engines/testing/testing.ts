import type { Poll } from '../../support/budget';
import { lookup } from '../../support/lookup';
import { inputsOf } from '../../ir/policy';
import type { Global } from '../../ir/program';
import { sameValues } from '../../ir/state';
import { ruleCount } from '../../pushdown/system';
import type { Goal, Witness } from '../goal';
import type { Subject } from '../subject';
import { Samples } from './samples';
import { shrink } from './shrink';
import { Trials } from './trial';

const ROUNDS = 48;
const STEPS_PER_RUN = 1_500;
const STEPS_IN_ALL = 12_000;

/**
 * Looks for leaks with a few seeded pairs of runs. Each pair differs in one secret that the goal may depend on,
 * so a witness has as few sources as can be.
 */
export function findByTesting(
  subject: Subject,
  suspects: ReadonlyMap<Goal, readonly Global[]>,
  poll: Poll,
): Map<Goal, Witness> {
  const { program, system } = subject;
  const maxSteps = STEPS_PER_RUN + 2 * ruleCount(system);
  const allowance = STEPS_IN_ALL + 2 * ruleCount(system);
  const trials = new Trials(program, maxSteps, poll);
  const samples = new Samples(subject, poll);
  const found = new Map<Goal, Witness>();
  const secrets = [...new Set([...suspects.values()].flat())];
  for (let round = 0; round < ROUNDS && found.size < suspects.size && trials.cost < allowance; round++) {
    const first = samples.inputs(round);
    for (const secret of secrets) {
      const values = samples.values(secret, round === 0 ? 1 : round + 1);
      if (trials.cost >= allowance || sameValues(values, lookup(first, secret.name))) continue;
      const pair: Witness = [first, new Map(first).set(secret.name, values)];
      for (const [goal, sources] of suspects) {
        if (!found.has(goal) && sources.includes(secret) && trials.exposes(goal, pair)) found.set(goal, pair);
      }
    }
  }
  for (const [goal, witness] of found) {
    const limit = trials.cost + 4 * STEPS_IN_ALL;
    found.set(
      goal,
      shrink(
        witness,
        inputsOf(program),
        (pair) => trials.exposes(goal, pair),
        () => trials.cost < limit,
      ),
    );
  }
  return found;
}
