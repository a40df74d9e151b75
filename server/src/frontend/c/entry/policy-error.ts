import type { Span } from '../../../support/source';
import { orRefusal, Refusal } from '../refusal';

/** A policy that does not fit its function. */
export class PolicyError extends Error {
  /** `span` is in the user's own text. */
  constructor(
    readonly span: Span,
    message: string,
  ) {
    super(message);
  }
}

/** Blames a clause for whatever `work` refuses. */
export function inClause<T>(span: Span, work: () => T): T {
  const result = orRefusal(work);
  if (result instanceof Refusal) throw new PolicyError(span, result.message);
  return result;
}
