import type { Diagnostic } from '../../../support/diagnostic';
import type { SourceText, Span } from '../../../support/source';

/** Bad input, which stops the directive, macro use or clause that it is in. */
export class Problem extends Error {
  constructor(
    readonly code: string,
    readonly span: Span,
    message: string,
  ) {
    super(message);
  }

  toDiagnostic(source: SourceText): Diagnostic {
    return { severity: 'error', code: this.code, message: this.message, location: source.locate(this.span) };
  }
}

export function unsupportedPragma(kind: string, span: Span): Problem {
  return new Problem(
    'unsupported',
    span,
    `this '#pragma ${kind}' is not supported: hide it with '#ifndef __TWINRUN__'`,
  );
}
