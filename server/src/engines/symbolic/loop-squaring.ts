// Iterative squaring of a loop's transition relation, as in symbolic model checking (Burch, Clarke, McMillan, Dill and
// Hwang).
import { FALSE, not, type Bdd, type Renaming, type VariableSet } from '../bdd/manager';
import type { Cell } from '../../pushdown/system';
import type { Hooks } from './hooks';
import { Copy, type StateSpace } from './state-space';

const LEAST_SQUARING_WORK = 20_000;

/**
 * Takes a loop's runs to their last visit of its head in a number of steps that is the logarithm of the iterations.
 * Power k relates a state to the one 2^k iterations on; a state from which the loop is left stays as it is.
 */
export class LoopSquaring {
  /** The states that come back to the head. */
  readonly continues: Bdd;
  private readonly powers: Bdd[];
  private readonly bits: number;
  private readonly currents: VariableSet;
  private readonly middles: VariableSet;
  private readonly nextToCurrent: Renaming;
  private readonly nextToMiddle: Renaming;
  private readonly currentToMiddle: Renaming;

  /** `iteration` relates the current copy to the next copy of `changing`, wherever `assumed` holds. */
  constructor(
    private readonly space: StateSpace,
    iteration: Bdd,
    readonly changing: readonly Cell[],
    readonly assumed: Bdd,
  ) {
    const { bdd } = space;
    const [current, next, middle] = [Copy.current, Copy.next, Copy.argument].map((copy) =>
      space.variables(changing, copy),
    );
    this.continues = bdd.exists(iteration, space.set(next));
    this.powers = [bdd.ite(this.continues, iteration, space.sameInBoth(changing, Copy.current, Copy.next))];
    this.bits = current.length;
    this.currents = space.set(current);
    this.middles = space.set(middle);
    this.nextToCurrent = space.renaming([next, Copy.current]);
    this.nextToMiddle = space.renaming([next, Copy.argument]);
    this.currentToMiddle = space.renaming([current, Copy.argument]);
  }

  roots(): Bdd[] {
    return [this.assumed, this.continues, ...this.powers];
  }

  /**
   * `states` must tell runs apart by where they started, so that one is never taken for another's repeat.
   * Takes each state to its last visit of the head, or, if it never leaves, to a state that repeats: one in `continues`.
   * Squaring may blow up, so it gets only as much work as stepping with the powers so far has had.
   */
  advance(states: Bdd, hooks: Hooks): Bdd {
    const { powers } = this;
    const { bdd } = this.space;
    let [done, running, seen] = [FALSE, states, FALSE];
    let [allowance, failedAllowance] = [LEAST_SQUARING_WORK, 0];
    const release = bdd.addRoots(() => [done, running, seen, ...this.roots()]);
    try {
      for (let round = 1, exponent = 0; ; round++) {
        const workBefore = hooks.work;
        const settled = bdd.and(running, bdd.or(seen, not(this.continues)));
        done = bdd.or(done, settled);
        running = bdd.and(running, not(settled));
        if (running === FALSE) return done;
        if ((round & (round - 1)) === 0) seen = running;
        running = bdd.rename(bdd.andExists(running, powers[exponent], this.currents), this.nextToCurrent);
        // After 2^bits iterations, a run has either left the loop or entered a cycle.
        if (exponent >= this.bits) return bdd.or(done, running);
        allowance += hooks.work - workBefore;
        hooks.poll();
        bdd.safePoint();
        if (exponent + 1 === powers.length && allowance >= 2 * failedAllowance) {
          const squared = hooks.within(allowance, () => this.square(powers[exponent]));
          if (squared === undefined) failedAllowance = allowance;
          else powers.push(squared);
        }
        if (exponent + 1 < powers.length) exponent++;
      }
    } finally {
      release();
    }
  }

  private square(power: Bdd): Bdd {
    const { bdd } = this.space;
    return bdd.andExists(bdd.rename(power, this.nextToMiddle), bdd.rename(power, this.currentToMiddle), this.middles);
  }
}
