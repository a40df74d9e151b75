import { type Context, createContext, Script } from 'node:vm';
import { LimitError } from '../support/budget';

const LONGEST_MS = 2 ** 31 - 1;

let caller: { readonly script: Script; readonly context: Context } | undefined;

/**
 * Has V8 stop work that has not polled in time. No `finally` runs then, so the work must leave nothing half-changed
 * that is used again: no cache, and no parser.
 */
export function stopBy<T>(deadline: number, work: () => T): T {
  const { script, context } = (caller ??= { script: new Script('work()'), context: createContext() });
  const timeout = Math.min(LONGEST_MS, Math.max(1, Math.ceil(deadline - performance.now())));
  context.work = work;
  try {
    return script.runInContext(context, { timeout, displayErrors: false }) as T;
  } catch (thrown) {
    const isOverdue = (thrown as NodeJS.ErrnoException | undefined)?.code === 'ERR_SCRIPT_EXECUTION_TIMEOUT';
    throw isOverdue ? new LimitError('time') : thrown;
  } finally {
    context.work = undefined;
  }
}
