import { LimitError, MAX_REPORTED_ELEMENTS, pollFor } from '../support/budget';
import type { Diagnostic } from '../support/diagnostic';
import { sizeOf } from '../ir/expression';
import type { Program } from '../ir/program';
import { ruleCount } from '../pushdown/system';
import { decideAutomatically } from './auto';
import { FULL_TUNING, type Tuning } from './strategy';
import type { ProgramCache } from '../engines/cache';
import { Findings } from './findings';
import { describeGoal, goalsOf, questionOf, type Report } from '../engines/goal';
import { bitsLeaked } from '../engines/circuit/leak-size';
import { stoppedWhileChecking } from './limit-warning';
import { attempt, limitOf } from '../engines/limits';
import { despiteMissingSizes, type Refusal, refusalsFor } from './refusals';
import { Resources } from '../engines/resources';
import type { CheckResult, Mode } from './result';
import { decideByComposition, productOf } from '../engines/symbolic/self-composition';
import { Subject } from '../engines/subject';
import { warningsFor } from './warnings';
import { explain } from '../witness/explain';
import { parseState } from '../witness/shown-state';

const COUNTING_WORK = 160_000;
/** In a message. The result lists them all. */
const MAX_NAMED_GOALS = 50;

export interface VerifyOptions {
  readonly mode: Mode;
  readonly timeoutSeconds: number;
  readonly memoryMb: number;
  readonly isCancelled?: () => boolean;
  readonly onProgress?: (message: string) => void;
  readonly cache?: ProgramCache;
  /** Runs the search, and may stop it anywhere with a `LimitError`. Not for use with a cache. */
  readonly backstop?: <T>(search: () => T) => T;
  /** For tests: collects BDD nodes at every chance. */
  readonly collectAlways?: boolean;
  /** For tests: in place of the interpreter's own limit. */
  readonly maxReplaySteps?: number;
  readonly tuning?: Partial<Tuning>;
}

/** Decides the program's property. It is `secure` only if every goal was shown to hold. */
export function verify(program: Program, options: VerifyOptions): CheckResult {
  const started = performance.now();
  const { mode, timeoutSeconds, memoryMb } = options;
  const resources = new Resources(
    pollFor(timeoutSeconds, options.isCancelled),
    memoryMb,
    Infinity,
    options.collectAlways,
  );
  const findings = new Findings(goalsOf(program));
  let rules = 0;
  const resultOf = (
    { verdict, decidedBy }: Pick<CheckResult, 'verdict' | 'decidedBy'>,
    diagnostics: Diagnostic[],
  ): CheckResult => ({
    verdict,
    property: program.policy.property,
    mode,
    width: program.width,
    ...(decidedBy && { decidedBy }),
    leaks: findings.goals.flatMap((goal) => findings.leaks.get(goal) ?? []),
    ...(verdict === 'insecure' && findings.undecided.length > 0 && { undecided: findings.undecided.map(questionOf) }),
    diagnostics,
    stats: {
      milliseconds: performance.now() - started,
      rules,
      bddVariables: resources.bddVariables,
      peakNodes: resources.peakNodes,
    },
  });
  const elements = program.globals.reduce((sum, global) => sum + sizeOf(global), 0);
  let refusals: readonly Refusal[] = [];
  const search = (): CheckResult => {
    const subject = new Subject(program, options.cache, resources.poll);
    const report: Report = (goal, witness, step) => {
      if (witness && findings.leaks.size * elements > MAX_REPORTED_ELEMENTS) throw new LimitError('report');
      findings.add(goal, step ?? 'bdd', witness && explain(subject, goal, witness, resources, options.maxReplaySteps));
    };
    refusals = refusalsFor(subject, resources);
    // Under `ts`, a run that stops at a missing size would itself look like a leak.
    if (refusals.some(({ lacksSize }) => !lacksSize || program.policy.property === 'ts')) {
      return resultOf(
        { verdict: 'error' },
        refusals.map(({ error }) => error),
      );
    }
    if (mode === 'auto') {
      rules = ruleCount(subject.system);
      decideAutomatically(
        subject,
        findings.goals,
        resources,
        report,
        { ...FULL_TUNING, ...options.tuning },
        options.onProgress,
      );
    } else {
      const product = productOf(subject, mode);
      rules = ruleCount(product);
      options.onProgress?.(`model checking ${rules} rules`);
      decideByComposition(subject, product, findings.goals, resources, report);
    }
    if (refusals.length > 0) return resultOf(findings, []);
    measureLeaks(subject, findings, resources);
    return resultOf(findings, warningsFor(subject, findings.verdict === 'secure', resources));
  };
  let result: CheckResult;
  try {
    result = options.backstop ? options.backstop(search) : search();
  } catch (error) {
    const diagnostics = [stoppedWhileChecking(limitOf(error), program, options, resources.hotSpot())];
    if (findings.verdict === 'insecure' && findings.undecided.length > 0) {
      const named = findings.undecided.slice(0, MAX_NAMED_GOALS).map(describeGoal);
      const more = findings.undecided.length - named.length;
      const message = `not decided: ${named.join(', ')}${more > 0 ? ` and ${more} more` : ''}`;
      diagnostics.push({ severity: 'warning', code: 'undecided', message });
    }
    result = resultOf(findings, diagnostics);
  }
  if (refusals.length === 0 || result.verdict === 'error') return result;
  return despiteMissingSizes(
    result,
    refusals,
    findings.goals.filter((goal) => !findings.leaks.has(goal)).map(questionOf),
  );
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
