import type { State } from '../ir/state';
import { DependenceAnalysis } from '../engines/dependence/analysis';
import { inputsIn, type Summary } from '../engines/dependence/summary';
import type { Global } from '../ir/program';
import type { Goal, Report } from '../engines/goal';
import type { Resources } from '../engines/resources';
import type { Subject } from '../engines/subject';
import type { Tuning } from './strategy';
import { findByTesting } from '../engines/testing/testing';

/** The first steps of `auto`: dependence can only prove, and testing can only refute. Gives the goals that are left. */
export function decideCheaply(
  subject: Subject,
  goals: readonly Goal[],
  resources: Resources,
  report: Report,
  tuning: Tuning,
  seeds?: readonly State[],
): Goal[] {
  const { system, cache } = subject;
  const summary = new DependenceAnalysis(system, cache?.summaries, resources.poll).summaryOf(system.routines[0]);
  const suspects = new Map<Goal, readonly Global[]>();
  for (const goal of goals) {
    resources.poll();
    const secrets = tuning.dependency ? secretsBehind(goal, summary) : goal.observer.secrets;
    if (secrets.length > 0) suspects.set(goal, secrets);
    else report(goal, undefined, 'dependency');
  }
  if (suspects.size > 0 && tuning.testing) {
    for (const [goal, witness] of findByTesting(subject, suspects, resources.poll, seeds)) {
      suspects.delete(goal);
      report(goal, witness, 'testing');
    }
  }
  return [...suspects.keys()];
}

function secretsBehind(goal: Goal, summary: Summary): Global[] {
  const sources =
    goal.kind === 'value'
      ? (summary.outputs.get(goal.sink.name) ?? 0n)
      : summary[goal.kind] | (goal.kind === 'termination' ? summary.output : 0n);
  const names = new Set(inputsIn(summary, sources));
  const secrets = names.size === 0 ? [] : goal.observer.secrets.filter(({ name }) => names.has(name));
  // The encoding does not say which secrets an opaque result hangs on.
  return secrets.some(({ role }) => role === 'results') ? [...goal.observer.secrets] : secrets;
}
