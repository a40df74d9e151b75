import type { Span } from '../program/source';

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
