import type { Goal, Report } from '../engines/goal';
import type { Resources } from '../engines/resources';
import type { Subject } from '../engines/subject';
import { decideByComposition, productOf } from '../engines/symbolic/self-composition';
import { ruleCount } from '../pushdown/system';
import { EventCheck, needsLog, type Doubt } from './events';
import { ExactCheck } from './exact';
import type { VerifyOptions } from './options';
import { FULL_TUNING } from './strategy';

export interface Answers {
  readonly report: Report;
  /** Told of a goal that events keep from being decided. */
  readonly doubt?: Doubt;
  /** Told the size of each composed system. */
  readonly onComposed?: (rules: number) => void;
}

/** Decides goals with the exact engines of the mode. */
export function decideExactly(
  subject: Subject,
  goals: readonly Goal[],
  resources: Resources,
  { mode, tuning, onProgress }: Pick<VerifyOptions, 'mode' | 'tuning' | 'onProgress'>,
  { report, doubt = () => undefined, onComposed }: Answers,
): void {
  const decide = (plain: Subject, asked: readonly Goal[], answer: Report): void => {
    if (mode === 'auto') {
      if (asked.length > 0)
        new ExactCheck(plain, asked, resources, answer).run({ ...FULL_TUNING, ...tuning }, onProgress);
      return;
    }
    const product = productOf(plain, mode);
    onComposed?.(ruleCount(product));
    onProgress?.(`model checking ${ruleCount(product)} rules`);
    decideByComposition(plain, product, asked, resources, answer);
  };
  const logged = goals.filter((goal) => needsLog(subject, goal));
  for (const observer of new Set(logged.map((goal) => goal.observer))) {
    const check = new EventCheck(subject.seenBy(observer), resources, mode === 'auto', decide, report, doubt);
    const own = logged.filter((goal) => goal.observer === observer);
    for (const kind of new Set(own.map((goal) => goal.kind))) check.run(own.filter((goal) => goal.kind === kind));
  }
  if (logged.length === 0 || logged.length < goals.length) {
    const plain = goals.filter((goal) => !logged.includes(goal));
    decide(subject, plain, report);
  }
}
