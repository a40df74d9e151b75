import type { Diagnostic } from '../support/diagnostic';
import { SourceText } from '../support/source';
import { hasErrors } from '../frontend/sif/diagnostics';
import { DEFAULT_WIDTH } from '../frontend/sif/limits';
import type { CheckResult } from '../verify/result';
import type { Compiled } from './compiled';
import type { CheckOptions, Overrides } from './options';

export const INTERNAL_ERROR = 'internal-error';

export function messageOf(thrown: unknown): string {
  return thrown instanceof Error ? thrown.message : String(thrown);
}

export function internalError(thrown: unknown): Diagnostic {
  return { severity: 'error', code: INTERNAL_ERROR, message: `twinrun itself failed: ${messageOf(thrown)}` };
}

/** Stands for a text that never got through the front end. */
export function failedCompilation(reason: Diagnostic, { width = DEFAULT_WIDTH, property = 'ti' }: Overrides): Compiled {
  return { source: new SourceText(''), diagnostics: [reason], width, property };
}

/** The result when the checker gave none. It is `error` if there is one, else `unknown`. */
export function undecided(compilation: Compiled, options: CheckOptions, reason?: Diagnostic): CheckResult {
  const diagnostics = reason ? [...compilation.diagnostics, reason] : compilation.diagnostics;
  return {
    verdict: hasErrors(diagnostics) ? 'error' : 'unknown',
    property: compilation.property,
    mode: options.mode,
    width: compilation.width,
    leaks: [],
    diagnostics,
    ...(compilation.scope && { scope: compilation.scope }),
    stats: { milliseconds: 0, rules: 0, bddVariables: 0, peakNodes: 0 },
  };
}
