import type { Span } from '../../support/source';

/** Thrown for anything that cannot be modelled. It matters only if a run gets there. */
export class Refusal extends Error implements Reason {
  readonly isMistake: boolean;

  /** `at` is a range of the preprocessed text. */
  constructor(
    readonly at: Span,
    reason: string | Reason,
  ) {
    // Nobody reads its stack, which would cost more than the rest of a declaration.
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = 0;
    super(typeof reason === 'string' ? reason : reason.message);
    Error.stackTraceLimit = stackTraceLimit;
    this.isMistake = typeof reason !== 'string' && reason.isMistake;
  }
}

export interface Reason {
  readonly message: string;
  /** Whether any compiler would refuse the code too. */
  readonly isMistake: boolean;
}

export function refuse(at: Span, reason: string | Reason): never {
  throw new Refusal(at, reason);
}

export function orRefusal<T>(work: () => T): T | Refusal {
  try {
    return work();
  } catch (error) {
    if (error instanceof Refusal) return error;
    throw error;
  }
}

export function notParsed(what: string): Reason {
  return { message: `${what} cannot be parsed`, isMistake: true };
}

export function notDeclared(what: string): Reason {
  return { message: `${what} is not declared`, isMistake: true };
}
