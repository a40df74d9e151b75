import { isDeepStrictEqual } from 'node:util';
import type { Goal } from '../engines/goal';
import type { Verdict } from './result';
import type { DecidingStep } from '../engines/goal';
import type { Leak } from '../witness/leak';

const CHEAPEST_FIRST: readonly DecidingStep[] = ['dependency', 'testing', 'bdd'];

/** The one place where a verdict is made. It is `secure` only once every goal was shown to hold. */
export class Findings {
  readonly leaks = new Map<Goal, Leak>();
  private readonly steps = new Map<Goal, DecidingStep>();

  constructor(readonly goals: readonly Goal[]) {}

  add(goal: Goal, step: DecidingStep, leak?: Leak): void {
    // Observers that see one loop or branch leak need hear of it only once.
    const isRepeat = (other: Leak): boolean =>
      !other.sink && other.kind === leak?.kind && isDeepStrictEqual(other.location, leak.location);
    if (leak && (leak.sink || ![...this.leaks.values()].some(isRepeat))) this.leaks.set(goal, leak);
    // Last, since a goal with a step and no leak holds, and the search can be stopped between any two lines.
    this.steps.set(goal, step);
  }

  get undecided(): Goal[] {
    return this.goals.filter((goal) => !this.steps.has(goal));
  }

  get verdict(): Exclude<Verdict, 'error'> {
    if (this.leaks.size > 0) return 'insecure';
    return this.undecided.length === 0 ? 'secure' : 'unknown';
  }

  /** The costliest step that the verdict rests on. */
  get decidedBy(): DecidingStep | undefined {
    if (this.verdict === 'unknown') return undefined;
    const decisive = this.leaks.size > 0 ? [...this.leaks.keys()] : this.goals;
    return (
      CHEAPEST_FIRST.findLast((step) => decisive.some((goal) => this.steps.get(goal) === step)) ?? CHEAPEST_FIRST[0]
    );
  }
}
