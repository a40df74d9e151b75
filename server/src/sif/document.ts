import { SourceText, type Span } from '../program/source';
import { joinItems, walk, type SyntaxItem } from '../syntax/node';
import { ParsedText } from '../syntax/parsed-text';
import type { Syntax } from '../syntax/syntax';
import { checkFile } from './check';
import type { Compilation } from './compilation';
import { fileDiagnostics, hasErrors } from './diagnostics';
import { shift, toDiagnostic } from './problem';
import { ProcedureCache } from './procedure-cache';
import { recover } from './recovery/recover';
import { checkSettings, type CompileOptions } from './settings';
import { indexSymbols } from './symbols';

/**
 * A SIF text that changes. Each update gives what a fresh compilation would, but a procedure whose text and
 * declarations are unchanged keeps its `body`, `sites`, `locals` and `parameters` objects.
 */
export class SifDocument {
  private readonly parsed: ParsedText;
  private cache = new ProcedureCache();

  constructor(private readonly syntax: Syntax) {
    this.parsed = new ParsedText(syntax.sif);
  }

  update(text: string, options: CompileOptions = {}): Compilation {
    const source = new SourceText(text);
    const parse = this.parsed.update(text);
    const recovery = parse.hasError ? recover(this.syntax.sif, text, parse.items) : undefined;
    const { items } = recovery ?? parse;
    const settings = checkSettings(items, options);
    const file = checkFile(source, items, settings, this.cache);
    // What the checker makes of a broken tree serves the editor, but its errors would be guesses.
    const diagnostics = recovery
      ? recovery.problems.map((problem) => toDiagnostic(problem, 0, source))
      : fileDiagnostics(file, items, settings, options);
    const valid = !recovery && !hasErrors(diagnostics);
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
    this.parsed.dispose();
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
