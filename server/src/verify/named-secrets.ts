// An input that the policy does not name counts as secret, but its author wants to hear first of those that it names.
import type { Goal, Report, Witness } from '../engines/goal';
import { attempt } from '../engines/limits';
import type { Resources } from '../engines/resources';
import type { Subject } from '../engines/subject';
import { confirmed } from '../engines/testing/candidates';
import { isNamed } from '../ir/policy';
import type { Global } from '../ir/program';
import { explain } from '../witness/explain';
import type { Leak } from '../witness/leak';
import { decideCheaply } from './auto';
import { decideExactly } from './decide';
import { FULL_TUNING } from './strategy';

const SEARCH_WORK = 4_000_000;

/** A leak of the same goal whose runs differ only in named secrets, or else this one with advice. */
export function preferNamedSecrets(
  subject: Subject,
  goal: Goal,
  leak: Leak,
  resources: Resources,
  isExact: boolean,
): Leak {
  const { observer } = goal;
  const sources = observer.secrets.filter(({ name }) => leak.sources.includes(name));
  if (sources.every(isNamed)) return leak;

  const mayDiffer = (secret: Global): boolean => isNamed(secret) || secret.role === 'results';
  const secrets = observer.secrets.filter(mayDiffer);
  const sees = new Set([...observer.sees, ...observer.secrets.filter((secret) => !mayDiffer(secret))]);
  const narrowed = { ...goal, observer: { ...observer, sees, secrets } };
  let answer: Witness | 'holds' | undefined;
  const report: Report = (_, witness) =>
    (answer = witness ? confirmed(subject, narrowed, witness, resources.poll) : 'holds');
  const limited = resources.limitedTo(SEARCH_WORK);
  attempt(() => {
    const left = decideCheaply(subject, [narrowed], limited, report, FULL_TUNING);
    if (left.length > 0 && (isExact || goal.kind !== 'termination'))
      decideExactly(subject, left, limited, { mode: 'auto' }, { report });
  });
  if (answer && answer !== 'holds') return explain(subject, goal, answer, resources);

  const unnamed = sources.filter(({ isUnnamed }) => isUnnamed).map(({ name }) => `'${name}'`);
  if (unnamed.length === 0) return leak;
  const finding = answer
    ? 'only inputs that the policy does not name leak here'
    : `the policy does not name ${unnamed.join(', ')}`;
  return {
    ...leak,
    message: `${leak.message}; ${finding}, and such inputs count as secret: give each a level, or add 'default ${observer.level}'`,
  };
}
