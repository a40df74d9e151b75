import { bitsLeaked } from '../engines/circuit/leak-size';
import { describeGoal, questionOf } from '../engines/goal';
import { attempt, limitOf } from '../engines/limits';
import { Resources } from '../engines/resources';
import type { Subject } from '../engines/subject';
import type { Program } from '../ir/program';
import { pollFor, type Limit } from '../support/budget';
import type { Diagnostic } from '../support/diagnostic';
import { parseState } from '../witness/shown-state';
import type { Findings } from './findings';
import { stoppedInDoubt, stoppedWhileChecking } from './limit-warning';
import { preferNamedSecrets } from './named-secrets';
import type { VerifyOptions } from './options';
import type { CheckResult } from './result';
import { Search } from './search';
import { warningsFor } from './warnings';

const COUNTING_WORK = 160_000;
/** In a message. The result lists them all. */
const MAX_NAMED_GOALS = 50;

/** Decides the program's property. */
export function verify(program: Program, options: VerifyOptions): CheckResult {
  const started = performance.now();
  const { mode, timeoutSeconds, memoryMb } = options;
  const resources = new Resources(
    pollFor(timeoutSeconds, options.isCancelled),
    memoryMb,
    Infinity,
    options.collectAlways,
  );
  const search = new Search(program, options, resources);
  let warnings: Diagnostic[];
  try {
    const work = (): Diagnostic[] => elaborate(search.run(), search, resources);
    warnings = options.backstop ? options.backstop(work) : work();
  } catch (error) {
    warnings = afterLimit(limitOf(error), search, program, options, resources);
  }

  const { findings, hazards, rules } = search;
  const { verdict, decidedBy, undecided } = findings;
  return {
    verdict,
    property: program.policy.property,
    mode,
    width: program.width,
    ...(decidedBy && { decidedBy }),
    leaks: findings.goals.flatMap((goal) => findings.leaks.get(goal) ?? []),
    ...(verdict === 'insecure' && undecided.length > 0 && { undecided: undecided.map(questionOf) }),
    diagnostics: [...hazards.diagnostics(verdict === 'insecure'), ...warnings],
    stats: {
      milliseconds: performance.now() - started,
      rules,
      bddVariables: resources.bddVariables,
      peakNodes: resources.peakNodes,
    },
  };
}

/** Adds to the leaks, and gives the warnings. Neither changes the verdict. */
function elaborate(subject: Subject, { findings, hazards }: Search, resources: Resources): Diagnostic[] {
  const { leaks, verdict } = findings;
  for (const [goal, leak] of leaks)
    leaks.set(goal, preferNamedSecrets(subject, goal, leak, resources, hazards.stopsAreReal));
  if (!hazards.isRuledOut) return [];
  measureLeaks(subject, findings, resources);
  return warningsFor(subject, verdict === 'secure', resources);
}

function afterLimit(
  limit: Limit,
  search: Search,
  program: Program,
  options: VerifyOptions,
  resources: Resources,
): Diagnostic[] {
  const { findings, hazards, subject } = search;
  const { verdict, open, undecided } = findings;
  if (verdict === 'error') return [];
  const doubt = verdict === 'unknown' && open.length === 0 && subject && hazards.firstInDoubt(subject);
  if (doubt) return [stoppedInDoubt(limit, program, doubt)];
  const diagnostics = [stoppedWhileChecking(limit, program, options, resources.hotSpot())];
  if (verdict === 'insecure' && undecided.length > 0) {
    const named = undecided.slice(0, MAX_NAMED_GOALS).map(describeGoal);
    const more = undecided.length - named.length;
    const message = `not decided: ${named.join(', ')}${more > 0 ? ` and ${more} more` : ''}`;
    diagnostics.push({ severity: 'warning', code: 'undecided', message });
  }
  return diagnostics;
}

/** All the counts share one small budget. */
function measureLeaks(subject: Subject, { leaks }: Findings, resources: Resources): void {
  const limited = resources.limitedTo(COUNTING_WORK);
  for (const [goal, leak] of leaks) {
    if (goal.kind !== 'value') continue;
    const bits = attempt(() =>
      limited.within(COUNTING_WORK / 2, () => bitsLeaked(subject, goal, parseState(leak.runs[0].initial), limited)),
    );
    if (bits !== undefined) leaks.set(goal, { ...leak, bits });
  }
}
