import type { CheckOptions } from '../../driver/options';
import type { CheckResult } from '../../verify/result';

/** Every task works on one version of one document. */
export interface TaskInput {
  readonly text: string;
  readonly options: CheckOptions;
}

/** What a worker can do, by what it gives back. A new task needs a line here and a handler in `tasks.ts`. */
export interface TaskOutputs {
  readonly check: { readonly result: CheckResult; readonly rederived: readonly string[] };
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
  | { readonly kind: 'done'; readonly output: TaskOutputs[TaskName] };
