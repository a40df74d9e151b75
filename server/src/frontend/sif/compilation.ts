import type { Diagnostic } from '../../support/diagnostic';
import type { Program, Property } from '../../ir/program';
import type { SourceText, Span } from '../../support/source';
import type { SyntaxNode } from '../syntax/node';
import type { SifSymbol } from './symbols';

/** All that is known of one version of a text. It stays valid after its document changes or is disposed of. */
export interface Compilation {
  /** Absent if any diagnostic is an error. */
  readonly program?: Program;
  /** In source order. While there are syntax errors, it holds only those. */
  readonly diagnostics: Diagnostic[];
  readonly width: number;
  readonly property: Property;
  readonly source: SourceText;
  /** This and the next two are computed on first use, also for a text with errors. */
  readonly symbols: readonly SifSymbol[];
  /** Its kinds and fields are those of grammar/grammar.js, and its offsets are from the start of the file. Syntax errors are repaired where they can be. */
  readonly tree: SyntaxNode;
  readonly comments: readonly Span[];
}
