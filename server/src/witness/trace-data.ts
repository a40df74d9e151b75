// The aligned trace of a leak, as plain data. The editor's view is built from these types alone.
import type { Location } from '../support/source';

/** For run 1 and run 2. */
export type Pair<T> = readonly [T, T];

/** `parting` is the path's first branch that goes different ways, or else its first step. */
export type Mark = 'source' | 'parting' | 'path' | 'leak';

export interface TraceVariable {
  /** A variable, or one element of a long array. */
  readonly name: string;
  /** Only of a global. */
  readonly level?: string;
  /** Null for a local of a procedure that the run is not in. */
  readonly values: Pair<string | null>;
  readonly differs: boolean;
  /** Whether the step's own text names it. */
  readonly isNamed: boolean;
}

export interface TraceStep {
  /** `start` gives a secret input, `stop` where a run fails to go on, and `end` what the observer sees at last. */
  readonly kind: 'start' | 'step' | 'stop' | 'end';
  /** Of a `stop`: what the run never leaves, or that the replay gave up. */
  readonly stop?: 'loop' | 'call' | 'fault' | 'exit' | 'step-limit';
  readonly location: Location;
  readonly code: string;
  readonly procedure: string;
  readonly depth: number;
  /** What the step does in each run. Null for a run that does not take it. */
  readonly effects: Pair<string | null>;
  readonly differs: boolean;
  readonly marks: readonly Mark[];
  /** The step's part in the leak. */
  readonly note?: string;
  /** In scope just after the step: those that differ, then those it names, then the rest. */
  readonly variables: readonly TraceVariable[];
  /** How many more are in scope than are listed. */
  readonly unlisted: number;
}

export interface TraceFold {
  readonly kind: 'fold';
  readonly label: string;
  readonly depth: number;
  readonly steps: number;
  /** What it opens to. Empty for steps that were not recorded. */
  readonly rows: readonly TraceRow[];
}

export type TraceRow = TraceStep | TraceFold;

/** What the observer sees at one position of the two sequences of events. */
export interface EventRow {
  /** Such as `line 4`, or `line 4 | line 7` if the runs are at different places. */
  readonly place: string;
  /** An event, or else how the run ends. */
  readonly texts: Pair<string>;
  /** Set on the first difference, which is the last row. */
  readonly differs: boolean;
}

export interface EventTable {
  /** Stands for the events before the rows. */
  readonly earlier?: string;
  readonly rows: readonly EventRow[];
}

export interface Trace {
  /** What the observer can tell, in the terms of the leak's kind. */
  readonly summary: string;
  /** How each run turns out, in a few words that hold no source text but names. */
  readonly outcomes: Pair<string>;
  readonly remarks: readonly string[];
  readonly events?: EventTable;
  readonly rows: readonly TraceRow[];
}
