import type { Sizes } from '../ir/extent';
import type { PathStep } from '../support/diagnostic';
import type { Location } from '../support/source';

/** Integers are decimal strings, since JSON numbers cannot hold 64 bits. */
export type ShownValue = string | boolean | (string | boolean)[];
export type ShownState = Record<string, ShownValue>;

export interface Run {
  /** Every global. */
  readonly initial: ShownState;
  /** Null for a run that does not finish. */
  readonly final: ShownState | null;
}

export type { PathStep };

export interface Leak {
  readonly kind: 'value' | 'termination' | 'timing';
  readonly observer: string;
  /** Only in a `value` leak. */
  readonly sink?: string;
  /** The secret inputs on which the two runs differ. */
  readonly sources: readonly string[];
  readonly message: string;
  /** The leaking transition. */
  readonly location: Location;
  readonly path: readonly PathStep[];
  readonly runs: readonly [Run, Run];
  /** In these runs, the length of each array whose size the policy gives as an expression over the inputs. */
  readonly sizes?: Sizes;
  /** For a `value` leak: log2 of how many values the sink can end with, for the witness's public inputs. Absent if too costly. */
  readonly bits?: number;
  /** False when a run was too long for the interpreter to confirm step by step. */
  readonly replayed: boolean;
}
