import type { Diagnostic } from '../program/diagnostic';
import { SourceText } from '../program/source';
import { DEFAULT_WIDTH } from '../sif/limits';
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
export function failedCompilation(error: Diagnostic, { width = DEFAULT_WIDTH, property = 'ti' }: Overrides): Compiled {
  return { source: new SourceText(''), diagnostics: [error], width, property };
}

/** The result when the checker gave none. A warning as the reason makes it `unknown`; all else is `error`. */
export function undecided(compilation: Compiled, options: CheckOptions, reason?: Diagnostic): CheckResult {
  return {
    verdict: compilation.program && reason?.severity === 'warning' ? 'unknown' : 'error',
    property: compilation.property,
    mode: options.mode,
    width: compilation.width,
    leaks: [],
    diagnostics: reason ? [...compilation.diagnostics, reason] : compilation.diagnostics,
    stats: { milliseconds: 0, rules: 0, bddVariables: 0, peakNodes: 0 },
  };
}
