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
  // Observers that see the same loop or branch leak share one report of it. And a search for a difference in
  // termination or timing may find one in the events first, so all questions without a sink count as one.
  const mayAnswer = ({ sink }: Leak): boolean => sink === question.sink;
  const isOpen = ({ observer, sink }: Question): boolean => observer === question.observer && sink === question.sink;
  return !result.leaks.some(mayAnswer) && !result.undecided?.some(isOpen);
}

function isSame(first: Question, second: Question): boolean {
  return first.kind === second.kind && first.observer === second.observer && first.sink === second.sink;
}
