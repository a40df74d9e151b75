import { pollFor, type Limit } from '../program/budget';
import type { Diagnostic } from '../program/diagnostic';
import type { Program } from '../program/program';
import type { State } from '../program/state';
import { ruleCount } from '../pushdown/system';
import type { ProgramCache } from './cache';
import { describeGoal, goalsOf, type Goal, type Report } from './goal';
import { attempt, limitOf } from './limits';
import { OneRun } from './one-run';
import { Resources } from './resources';
import type { CheckResult, Leak, Mode } from './result';
import { decideByComposition, productOf } from './self-composition';
import { Subject } from './subject';
import { warningsFor } from './warnings';
import { explain } from './witness/explain';

export interface VerifyOptions {
  readonly mode: Mode;
  readonly timeoutSeconds: number;
  readonly memoryMb: number;
  readonly isCancelled?: () => boolean;
  readonly onProgress?: (message: string) => void;
  readonly cache?: ProgramCache;
  /** For tests: collects BDD nodes at every chance. */
  readonly collectAlways?: boolean;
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
  const goals = goalsOf(program);
  const open = new Set(goals);
  const leaks = new Map<Goal, Leak>();
  let diagnostics: Diagnostic[];
  let rules = 0;
  try {
    const subject = new Subject(program, options.cache, resources.poll);
    const report: Report = (goal, witness) => {
      const finalStateOf = (inputs: State): State | undefined =>
        new OneRun(subject, resources.limitedTo(Infinity)).finalState(inputs);
      if (witness) leaks.set(goal, explain(program, goal, witness, finalStateOf, resources.poll));
      open.delete(goal);
    };
    const product = productOf(subject, mode === 'auto' ? 'compact' : mode);
    rules = ruleCount(product);
    options.onProgress?.(`model checking ${rules} rules`);
    decideByComposition(subject, product, goals, resources, report);
    diagnostics = attempt(() => warningsFor(subject, leaks.size === 0, resources)) ?? [];
  } catch (error) {
    const limit = limitOf(error);
    diagnostics = [limitWarning(program, limit, options, resources)];
    if (leaks.size > 0) {
      diagnostics.push({
        severity: 'warning',
        code: 'undecided',
        message: `not decided: ${[...open].map(describeGoal).join(', ')}`,
      });
    }
    if (leaks.size === 0) return finish('unknown');
  }
  return finish(leaks.size > 0 ? 'insecure' : 'secure');

  function finish(verdict: CheckResult['verdict']): CheckResult {
    const { bddVariables, peakNodes } = resources;
    return {
      verdict,
      property: program.policy.property,
      mode,
      width: program.width,
      ...(verdict !== 'unknown' && { decidedBy: 'bdd' as const }),
      leaks: goals.flatMap((goal) => leaks.get(goal) ?? []),
      diagnostics,
      stats: { milliseconds: performance.now() - started, rules, bddVariables, peakNodes },
    };
  }
}

function limitWarning(
  { source, width }: Program,
  limit: Limit,
  options: VerifyOptions,
  resources: Resources,
): Diagnostic {
  if (limit === 'cancelled') return { severity: 'warning', code: 'cancelled', message: 'the check was cancelled' };
  const span = resources.hotSpot();
  const reached =
    limit === 'time' ? `the time limit of ${options.timeoutSeconds} s` : `the memory limit of ${options.memoryMb} MB`;
  const effort = span ? `; most effort went into '${source.excerpt(span)}'` : '';
  const advice = [
    ...(options.mode === 'auto' ? [] : ["mode 'auto'"]),
    ...(width > 4 ? ['a smaller width'] : []),
    'narrower types',
    `a higher ${limit === 'time' ? 'timeout' : 'memory limit'}`,
  ];
  return {
    severity: 'warning',
    code: limit === 'time' ? 'time-limit' : 'memory-limit',
    message: `reached ${reached}${effort}. Try ${advice.slice(0, -1).join(', ')} or ${advice.at(-1)}`,
    ...(span && { location: source.locate(span) }),
  };
}
