import type { Property } from '../../../ir/program';
import type { Diagnostic } from '../../../support/diagnostic';
import type { CPolicy } from './policy';

export const HARNESS_ENTRY = 'main';

/** Adds what a harness implies to the clauses that are given beside it. */
export function asHarness(policy: CPolicy): CPolicy {
  return { ...policy, isHarness: true, isStartup: true, property: policy.property ?? 'ct' };
}

/** An option or a setting that is meant for a whole project would else leave a harness with no timing to check. */
export function overriddenHarness({ isHarness, property }: CPolicy, checked: Property | undefined): Diagnostic[] {
  if (!isHarness || property !== 'ct' || checked === property) return [];
  const message = `a harness tests timing, which '${checked}' does not observe: leave the property as it is, or put 'property ${checked}' in its policy`;
  return [{ severity: 'warning', code: 'nothing-observed', message }];
}
