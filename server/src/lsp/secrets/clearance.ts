import type { CheckResult } from '../../verify/result';
import type { Question } from '../../engines/goal';
import type { Leak } from '../../witness/leak';

export function leakFor({ leaks }: CheckResult, question: Question): Leak | undefined {
  return leaks.find((leak) => isSame(leak, question));
}

/** True only if the check proved that there is no such leak. */
export function isCleared(result: CheckResult, question: Question): boolean {
  if (question.kind === 'value' && result.property === 'ct') return false;
  if (result.verdict !== 'insecure') return result.verdict === 'secure';
  // Observers that see the same loop or branch leak share one report of it.
  const mayAnswer = (leak: Leak): boolean => leak.kind === question.kind && leak.sink === question.sink;
  return !result.leaks.some(mayAnswer) && !result.undecided?.some((open) => isSame(open, question));
}

function isSame(first: Question, second: Question): boolean {
  return first.kind === second.kind && first.observer === second.observer && first.sink === second.sink;
}
