import { check, type CheckHooks } from '../../driver/check';
import type { IncrementalCompiler } from '../../driver/compile';
import { INTERNAL_ERROR } from '../../driver/failure';
import { ProgramCache } from '../../verify/cache';
import type { TaskInput, TaskName, TaskOutputs } from './messages';

/** What a worker keeps of a document between tasks. */
export interface WarmDocument {
  readonly compiler: IncrementalCompiler;
  cache: ProgramCache;
}

type Handler<Name extends TaskName> = (
  document: WarmDocument,
  input: TaskInput,
  hooks: CheckHooks,
) => TaskOutputs[Name];

export const TASKS: { readonly [Name in TaskName]: Handler<Name> } = {
  check(document, { text, options }, hooks) {
    const { compiler, cache } = document;
    const result = check(compiler.compile(text, options), options, { ...hooks, cache });
    // A cache that was being filled when the checker failed is not to be trusted.
    if (result.diagnostics.some(({ code }) => code === INTERNAL_ERROR)) document.cache = new ProgramCache();
    return { result, rederived: cache.rederived };
  },
};
