import type { Poll } from '../../support/budget';
import type { Site } from '../../ir/expression';
import type { Routine } from '../../pushdown/system';

/** How an analysis is metered and stopped. */
export interface Hooks {
  readonly poll: Poll;
  /** A count of steps so far that is the same on every machine. */
  readonly work: number;
  /** Work from now on is for this place in the routine's text. */
  spendOn(place: { readonly site: Site }, routine: Routine): void;
  /** Tries something that may not pay off; undefined if it needs more `work`, or more room than there is. */
  within<T>(work: number, gamble: () => T): T | undefined;
}
