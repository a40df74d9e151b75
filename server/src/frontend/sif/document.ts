import type { Poll } from '../../support/budget';
import { SourceText, type Span } from '../../support/source';
import { joinItems, walk, type SyntaxItem } from '../syntax/node';
import type { Syntax } from '../syntax/syntax';
import { checkFile } from './check';
import type { Compilation } from './compilation';
import { fileDiagnostics, hasErrors } from './diagnostics';
import { SifParser } from './parser';
import { shift, toDiagnostic } from './problem';
import { ProcedureCache } from './procedure-cache';
import { checkSettings, type CompileOptions } from './settings';
import { indexSymbols } from './symbols';

/**
 * A SIF text that changes. Each update gives what a fresh compilation would, but a procedure whose text and
 * declarations are unchanged keeps its `body`, `sites`, `locals` and `parameters` objects.
 */
export class SifDocument {
  private readonly parser: SifParser;
  private cache = new ProcedureCache();

  constructor(syntax: Syntax) {
    this.parser = new SifParser(syntax.sif);
  }

  /** If `poll` throws, so does this, and the document stays fit for use. */
  update(text: string, options: CompileOptions = {}, poll?: Poll): Compilation {
    const source = new SourceText(text);
    const parsed = this.parser.update(text, poll);
    const { items, problems } = parsed;
    const settings = checkSettings(items, options);
    const file = checkFile(source, parsed, settings, this.cache, poll);
    // What the checker makes of a broken tree serves the editor, but its errors would be guesses.
    const diagnostics =
      problems.length > 0
        ? problems.map((problem) => toDiagnostic(problem, 0, source))
        : fileDiagnostics(file, items, settings, options);
    const valid = !hasErrors(diagnostics);
    this.cache.endCompilation(valid);

    const symbols = once(() => indexSymbols(file));
    const tree = once(() => joinItems(items, text.length));
    const comments = once(() => commentsOf(items));
    return {
      ...(valid && { program: file.program }),
      diagnostics,
      width: settings.width,
      property: settings.property,
      source,
      get symbols() {
        return symbols();
      },
      get tree() {
        return tree();
      },
      get comments() {
        return comments();
      },
    };
  }

  dispose(): void {
    this.parser.dispose();
    this.cache = new ProcedureCache();
  }
}

function once<T>(compute: () => T): () => T {
  let value: T | undefined;
  return () => (value ??= compute());
}

function commentsOf(items: readonly SyntaxItem[]): Span[] {
  const comments: Span[] = [];
  for (const { node: root, origin } of items) {
    walk(root, (node) => {
      if (node.kind === 'comment') comments.push(shift(node, origin));
      return true;
    });
  }
  return comments;
}
