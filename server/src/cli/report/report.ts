import type { Compiled } from '../../driver/compiled';
import type { CheckResult } from '../../verify/result';

export interface CheckedFile {
  readonly file: string;
  readonly compilation: Compiled;
  readonly result: CheckResult;
}

/** One output format of `check`. */
export interface Report {
  add(checked: CheckedFile): void;
  finish(): void;
}
