import type { CheckResult, Leak } from '../../verify/result';

/** What a leak answers: one variable, or the termination or timing that one observer sees. */
export type Question = Pick<Leak, 'kind' | 'observer' | 'sink'>;

export function leakFor({ leaks }: CheckResult, { kind, observer, sink }: Question): Leak | undefined {
  return leaks.find((leak) => leak.kind === kind && leak.observer === observer && leak.sink === sink);
}

/** True only if the check proved that there is no such leak. */
export function isCleared(result: CheckResult, question: Question): boolean {
  if (question.kind === 'value' && result.property === 'ct') return false;
  if (result.verdict !== 'insecure') return result.verdict === 'secure';
  const isLeftOpen = result.diagnostics.some(
    ({ code, message }) =>
      code === 'undecided' && (question.sink === undefined || message.includes(`'${question.sink}'`)),
  );
  return !isLeftOpen && !leakFor(result, question);
}
