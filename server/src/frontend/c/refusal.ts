import type { Span } from '../../support/source';

/** Thrown for anything that cannot be modelled. It matters only if a run gets there. */
export class Refusal extends Error {
  /** `at` is a range of the preprocessed text. */
  constructor(
    readonly at: Span,
    message: string,
  ) {
    super(message);
  }
}

export function refuse(at: Span, message: string): never {
  throw new Refusal(at, message);
}

export function orRefusal<T>(work: () => T): T | Refusal {
  try {
    return work();
  } catch (error) {
    if (error instanceof Refusal) return error;
    throw error;
  }
}

// Mistakes in the code, which any compiler would refuse too. A reason is passed on as a string, so these mark them.
const UNPARSED = ' cannot be parsed';
const UNDECLARED = ' is not declared';

export function notParsed(what: string): string {
  return what + UNPARSED;
}

export function notDeclared(what: string): string {
  return what + UNDECLARED;
}

export function isMistake(reason: string): boolean {
  return reason.includes(UNPARSED) || reason.includes(UNDECLARED);
}
