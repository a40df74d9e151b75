import type { Diagnostic } from '../program/diagnostic';
import type { Property } from '../program/program';
import type { Location } from '../program/source';

export const MODES = ['auto', 'ordinary', 'compact', 'contracted'] as const;
export type Mode = (typeof MODES)[number];

export type Verdict = 'secure' | 'insecure' | 'unknown' | 'error';
export type DecidingStep = 'bdd' | 'dependency' | 'testing';

/** Integers are decimal strings, since JSON numbers cannot hold 64 bits. */
export type ShownValue = string | boolean | (string | boolean)[];
export type ShownState = Record<string, ShownValue>;

export interface Run {
  /** Every global. */
  readonly initial: ShownState;
  /** Null for a run that does not finish. */
  readonly final: ShownState | null;
}

export interface PathStep {
  readonly location: Location;
  readonly message: string;
}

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
  /** For a `value` leak: log2 of how many values the sink can end with, for the witness's public inputs. Absent if too costly. */
  readonly bits?: number;
  /** False when a run was too long for the interpreter to confirm step by step. */
  readonly replayed: boolean;
}

/** What a leak answers: one variable, or the termination or timing that one observer sees. */
export type Question = Pick<Leak, 'kind' | 'observer' | 'sink'>;

export interface Stats {
  readonly milliseconds: number;
  readonly rules: number;
  readonly bddVariables: number;
  readonly peakNodes: number;
}

/** Plain data, in the shape of the command line's JSON. */
export interface CheckResult {
  readonly verdict: Verdict;
  readonly property: Property;
  readonly mode: Mode;
  readonly width: number;
  /** Absent when nothing was decided. */
  readonly decidedBy?: DecidingStep;
  readonly leaks: readonly Leak[];
  /** Present beside a leak if the check was not complete: what may leak as well. */
  readonly undecided?: readonly Question[];
  /** For `unknown`, a warning says which limit was reached. */
  readonly diagnostics: readonly Diagnostic[];
  readonly stats: Stats;
}
