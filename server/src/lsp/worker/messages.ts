import type { IncrementalResult } from '../../driver/incremental-check';
import type { CheckOptions } from '../../driver/options';
import type { CheckResult, Leak } from '../../verify/result';
import type { Trace } from '../../verify/witness/trace-data';
import type { ConfirmedRelease } from '../releases/confirm';

/** Every task works on one version of one document. */
export interface TaskInput {
  readonly text: string;
  readonly options: CheckOptions;
  /** For `trace` and `declassify`. */
  readonly leak?: Leak;
}

export type Answer<Value> = { readonly value: Value } | { readonly problem: string };

/** What a worker can do, by what it gives back. A new task needs a line here and a handler in `tasks.ts`. */
export interface TaskOutputs {
  readonly check: IncrementalResult;
  /** A check that neither uses nor disturbs the cache. */
  readonly measure: Answer<CheckResult>;
  readonly trace: Answer<Trace>;
  /** The system composed as the mode says; with `auto`, the system of one run. */
  readonly rules: Answer<string>;
  readonly declassify: { readonly release?: ConfirmedRelease };
}

export type TaskName = keyof TaskOutputs;

export interface RunRequest {
  readonly kind: 'run';
  readonly uri: string;
  readonly task: TaskName;
  readonly input: TaskInput;
  /** In shared memory: its one element turns non-zero when the task should stop. */
  readonly cancelFlag: Int32Array;
}

export type ToWorker = RunRequest | { readonly kind: 'release'; readonly uri: string };

/** A worker has one task at a time, so these need no id. */
export type FromWorker =
  | { readonly kind: 'progress'; readonly message: string }
  | { readonly kind: 'rules'; readonly rederived: readonly string[] }
  | { readonly kind: 'done'; readonly output: TaskOutputs[TaskName] };
