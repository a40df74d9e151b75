import { type Poll, pollFor } from '../support/budget';
import type { ProgramCache } from '../engines/cache';
import type { CheckResult } from '../verify/result';
import { verify } from '../verify/verify';
import type { VerifyOptions } from '../verify/options';
import type { Compiled } from './compiled';
import { internalError, undecided } from './failure';
import { MemoryWatch } from './memory-watch';
import type { CheckOptions } from './options';

export interface CheckHooks {
  /** It may also stop the check by throwing a `LimitError`. */
  readonly isCancelled?: () => boolean;
  readonly onProgress?: (message: string) => void;
  readonly cache?: ProgramCache;
  readonly backstop?: VerifyOptions['backstop'];
}

/** The limits of the front end and the checker together. They start to count when the front end does. */
export function limitsOf(
  { timeoutSeconds, memoryMb }: CheckOptions,
  hooks: CheckHooks,
): { poll: Poll; hooks: CheckHooks } {
  const start = (): Poll => {
    const memory = new MemoryWatch(memoryMb);
    return pollFor(timeoutSeconds, hooks.isCancelled, (now) => memory.look(now));
  };
  let started: Poll | undefined;
  const poll: Poll = () => (started ??= start())();
  const isCancelled = (): boolean => {
    poll();
    return false;
  };
  return { poll, hooks: { ...hooks, isCancelled } };
}

/** Adds what the front end has to say to what the checker found. */
export function withFrontEnd({ diagnostics, scope }: Compiled, result: CheckResult): CheckResult {
  return { ...result, diagnostics: [...diagnostics, ...result.diagnostics], ...(scope && { scope }) };
}

/** Never throws. The result holds the front end's diagnostics too. */
export function check(compilation: Compiled, options: CheckOptions, hooks: CheckHooks = {}): CheckResult {
  if (!compilation.program) return undecided(compilation, options);
  const { mode, timeoutSeconds, memoryMb } = options;
  try {
    const result = verify(compilation.program, { mode, timeoutSeconds, memoryMb, ...hooks });
    return withFrontEnd(compilation, result);
  } catch (thrown) {
    return undecided(compilation, options, internalError(thrown));
  }
}
