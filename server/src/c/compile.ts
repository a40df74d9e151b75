import type { Poll } from '../program/budget';
import type { Diagnostic } from '../program/diagnostic';
import type { Program, Property } from '../program/program';
import type { Grammar } from '../syntax/grammar';
import type { Syntax } from '../syntax/syntax';
import type { EntryDescription, FunctionDescription } from './entry-description';
import type { CPolicy } from './policy/policy';
import type { Preprocessed } from './preprocess/preprocessed';

export type { EntryDescription, FunctionDescription } from './entry-description';

export interface CCompilation {
  readonly program?: Program;
  readonly diagnostics: readonly Diagnostic[];
  readonly entry?: EntryDescription;
}

/** One C file, as it changes. */
export class CUnit {
  private preprocessed?: Preprocessed;

  /** The grammar loads on first use, so this is the way to make a unit from a `Syntax`. */
  static async load(syntax: Syntax): Promise<CUnit> {
    return new CUnit(await syntax.grammar('c'));
  }

  constructor(readonly grammar: Grammar) {}

  update(preprocessed: Preprocessed, poll?: Poll): void {
    poll?.();
    this.preprocessed = preprocessed;
  }

  /** Every definition, those of included files too, in order. */
  functions(): FunctionDescription[] {
    return [];
  }

  compile(policy: CPolicy, options: { readonly property?: Property; readonly poll?: Poll } = {}): CCompilation {
    options.poll?.();
    const location = this.preprocessed?.source.locate(policy.span);
    return { diagnostics: [{ severity: 'error', code: 'unsupported', message: 'C is not supported', location }] };
  }

  dispose(): void {
    this.preprocessed = undefined;
  }
}
