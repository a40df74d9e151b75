// Ends the iteration of a loop over sets of states, by Brent's cycle detection, or by acceleration where that pays.
import { FALSE, not, type Bdd, type BddManager } from '../bdd/manager';
import type { Accelerator } from './accelerator';
import type { Hooks } from './hooks';

const VISITS_BEFORE_SQUARING = 4;
const LEAST_RELATION_WORK = 50_000;

/** Decides which of the states that arrive at a loop's head go round once more. */
export class LoopHead {
  private visits = 0;
  /**
   * Runs are deterministic, so one that never leaves comes back to a state that it was in before. Keeping the states of
   * each visit whose number is a power of two finds that (Brent's method), and costs far less than keeping them all.
   */
  private seen = FALSE;
  private accelerator?: Accelerator;
  private workAtFirstVisit = 0;

  constructor(
    private readonly bdd: BddManager,
    private readonly hooks: Hooks,
    private readonly makeAccelerator: () => Accelerator | undefined,
  ) {}

  roots(): Bdd[] {
    return [this.seen, ...(this.accelerator?.roots() ?? [])];
  }

  admit(arrivals: Bdd): Bdd {
    const { bdd, hooks } = this;
    const states = bdd.and(arrivals, not(this.seen));
    if (states === FALSE) return FALSE;
    if (this.visits === 0) this.workAtFirstVisit = hooks.work;
    if ((this.visits & ++this.visits) !== 0) return states;
    this.seen = states;
    if (this.visits < VISITS_BEFORE_SQUARING) return states;
    // The relation of a whole iteration may blow up, so it gets only as much work as stepping has had.
    const accelerator = (this.accelerator ??= this.makeAccelerator());
    const allowance = Math.max(LEAST_RELATION_WORK, hooks.work - this.workAtFirstVisit);
    const squaring = accelerator && hooks.within(allowance, () => accelerator.squaringFor(states));
    if (!accelerator || !squaring) return states;
    this.visits = 0;
    return accelerator.lastVisit(states, squaring, hooks);
  }
}
