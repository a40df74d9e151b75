import type { Diagnostic } from '../../support/diagnostic';
import type { SourceText, Span } from '../../support/source';

export interface Replacement {
  readonly title: string;
  readonly span: Span;
  readonly newText: string;
}

/** A diagnostic in offsets, which stays true when the text around it moves. */
export interface SifProblem {
  readonly severity: Diagnostic['severity'];
  readonly code: string;
  readonly message: string;
  readonly span: Span;
  readonly fix?: Replacement;
}

export function shift(span: Span, distance: number): Span {
  return { start: span.start + distance, end: span.end + distance };
}

export function moveProblem(problem: SifProblem, move: (span: Span) => Span): SifProblem {
  const { span, fix } = problem;
  return { ...problem, span: move(span), fix: fix && { ...fix, span: move(fix.span) } };
}

export function toDiagnostic(problem: SifProblem, origin: number, source: SourceText): Diagnostic {
  const { severity, code, message, span, fix } = problem;
  const diagnostic = { severity, code, message, location: source.locate(shift(span, origin)) };
  if (!fix) return diagnostic;
  const location = source.locate(shift(fix.span, origin));
  return { ...diagnostic, fix: { title: fix.title, location, newText: fix.newText } };
}
