import type { CPolicy } from './policy';

export const HARNESS_ENTRY = 'main';

/** Adds what a harness implies to the clauses that are given beside it. */
export function asHarness(policy: CPolicy): CPolicy {
  return { ...policy, isHarness: true, isStartup: true, property: policy.property ?? 'ct' };
}
