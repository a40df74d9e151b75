import type { Verdict } from '../verify/result';

export const EXIT_CODE: Readonly<Record<Verdict, number>> = { error: 2, insecure: 1, unknown: 3, secure: 0 };

const WORST_FIRST: readonly Verdict[] = ['error', 'insecure', 'unknown'];

export function exitCodeFor(verdicts: readonly Verdict[]): number {
  return EXIT_CODE[WORST_FIRST.find((verdict) => verdicts.includes(verdict)) ?? 'secure'];
}

/** A failure that the user can mend, and that one line explains. */
export class UserError extends Error {}
