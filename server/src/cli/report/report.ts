import type { Compiled } from '../../driver/compiled';
import { internalError } from '../../driver/failure';
import type { CheckResult, Leak, Verdict } from '../../verify/result';
import { UserError } from '../exit-code';

export interface CheckedFile {
  readonly file: string;
  /** The C function that this result is of. */
  readonly entry?: string;
  readonly compilation: Compiled;
  readonly result: CheckResult;
  /** Where leaks were saved as C programs. */
  readonly witnessFiles?: ReadonlyMap<Leak, string>;
}

/** One output format of `check`. */
export interface Report {
  add(checked: CheckedFile): void;
  finish(): void;
}

/** A result that cannot be written becomes an error of its own, so that the others still are. Gives the verdict shown. */
export function addOrExplain(report: Report, checked: CheckedFile): Verdict {
  try {
    report.add(checked);
    return checked.result.verdict;
  } catch (thrown) {
    if (thrown instanceof UserError) throw thrown;
    const diagnostics = [internalError(thrown)];
    report.add({ ...checked, result: { ...checked.result, verdict: 'error', leaks: [], diagnostics } });
    return 'error';
  }
}
