import type { IncrementalCompiler } from '../../driver/compile';
import type { IncrementalChecker, IncrementalHooks } from '../../driver/incremental-check';
import { pollFor } from '../../support/budget';
import { listRules } from '../../verify/listing';
import { traceLeak } from '../../witness/trace';
import { confirmRelease } from '../releases/confirm';
import { answer } from './answer';
import type { TaskInput, TaskName, TaskOutputs } from './messages';
import { timedCheck } from './timed-check';

/** What a worker keeps of a SIF document between tasks. */
export interface WarmDocument {
  readonly compiler: IncrementalCompiler;
  readonly checker: IncrementalChecker;
}

type SifTaskHandler<Name extends TaskName> = (
  document: WarmDocument,
  input: TaskInput,
  hooks: IncrementalHooks,
) => TaskOutputs[Name];

export const TASKS: { readonly [Name in TaskName]?: SifTaskHandler<Name> } = {
  check: ({ checker }, { text, options }, hooks) => checker.check(text, options, hooks),

  measure: ({ compiler }, { text, options }, hooks) => ({
    value: timedCheck(compiler.compile(text, options), options, hooks),
  }),

  trace: ({ compiler }, { text, options, leak }, { isCancelled }) =>
    answer(() => {
      const { program } = compiler.compile(text, options);
      if (!program || !leak) throw new Error('there is no leak to trace');
      return traceLeak(program, leak, pollFor(options.timeoutSeconds, isCancelled));
    }),

  declassify: ({ compiler }, { text, options, leak }, hooks) => ({
    release: leak && confirmRelease(compiler, text, options, leak, hooks),
  }),

  rules: ({ compiler }, { text, options }) =>
    answer(() => {
      const { program } = compiler.compile(text, options);
      if (!program) throw new Error('there is no program to list');
      return listRules(program, options.mode === 'auto' ? undefined : options.mode);
    }),
};
