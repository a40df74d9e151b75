import type { Diagnostic } from '../../support/diagnostic';
import { MAIN } from '../../ir/program';
import type { SourceText } from '../../support/source';
import type { SyntaxItem } from '../syntax/node';
import type { TypeCheckedFile } from './check';
import { MAX_WIDTH } from './limits';
import { toDiagnostic, type Replacement } from './problem';
import { isWidth, type CompileOptions, type FileSettings } from './settings';

/** The diagnostics of a file that has no syntax error, in source order. */
export function fileDiagnostics(
  file: TypeCheckedFile,
  items: readonly SyntaxItem[],
  settings: FileSettings,
  options: CompileOptions,
): Diagnostic[] {
  const { source, procedures } = file.program;
  const diagnostics: Diagnostic[] = [];
  for (const { origin, findings } of file.pieces) {
    for (const problem of findings.problems) {
      const diagnostic = toDiagnostic(problem, origin, source);
      const width = findings.widthsNeeded.get(problem);
      if (width === undefined) diagnostics.push(diagnostic);
      else if (options.width !== undefined) {
        const message = `${diagnostic.message}, and the width option is ${options.width}`;
        diagnostics.push({ ...diagnostic, message, widthNeeded: width });
      } else {
        const { title, span, newText } = widthFix(width, settings, items, source);
        diagnostics.push({ ...diagnostic, fix: { title, location: source.locate(span), newText } });
      }
    }
  }
  diagnostics.sort(({ location: a }, { location: b }) => (a && b ? a.line - b.line || a.column - b.column : 0));
  if (options.width !== undefined && !isWidth(options.width)) {
    const message = `the width must be a whole number from 1 to ${MAX_WIDTH}, not ${options.width}`;
    diagnostics.unshift({ severity: 'error', code: 'invalid-width', message });
  }
  if (!procedures.has(MAIN) && !hasErrors(diagnostics)) {
    const message = `nothing to check: write 'proc main() { ... }', or statements at the top level`;
    diagnostics.unshift({ severity: 'error', code: 'nothing-to-check', message });
  }
  return diagnostics;
}

export function hasErrors(diagnostics: readonly Diagnostic[]): boolean {
  return diagnostics.some(({ severity }) => severity === 'error');
}

function widthFix(
  width: number,
  { widthSpan }: FileSettings,
  items: readonly SyntaxItem[],
  source: SourceText,
): Replacement {
  if (widthSpan) return { title: `Raise the width to ${width}`, span: widthSpan, newText: String(width) };
  const start = items.find(({ node }) => node.kind !== 'comment')?.origin ?? 0;
  const lineEnd = /\r\n?|\n/.exec(source.text)?.[0] ?? '\n';
  return { title: `Add 'width ${width};'`, span: { start, end: start }, newText: `width ${width};${lineEnd}` };
}
