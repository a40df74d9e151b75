// Interprocedural dependence by procedure summaries (Sharir and Pnueli's functional approach). The components of the
// call graph are solved callees first, and a recursive one is iterated to its least fixpoint.
import type { Poll } from '../../support/budget';
import { components, isCyclic, reversed } from '../../support/graph';
import { lookup } from '../../support/lookup';
import { callGraph, nameOf, type Routine, type System } from '../../pushdown/system';
import { RoutineFlow, type Callees } from './routine-flow';
import { NO_EFFECT, sameSummary, joinSummaries, type Summary } from './summary';

interface CachedSummary {
  /** All that the summary was computed from. The same object for as long as none of that changes. */
  readonly basis: readonly unknown[];
  readonly summary: Summary;
}

/** By routine name. */
export type SummaryCache = Map<string, CachedSummary>;

/**
 * A flow- and context-sensitive dependency analysis: each call applies its callee's summary to its own arguments.
 * It may find a dependence that no run has, but misses none.
 */
export class DependenceAnalysis implements Callees {
  /** The routines whose summaries were not in the cache. */
  readonly computed: string[] = [];
  private readonly summaries = new Map<Routine, Summary>();
  private readonly componentOf = new Map<Routine, readonly number[]>();

  constructor(system: System, cache: SummaryCache = new Map(), poll?: Poll) {
    const calls = callGraph(system);
    const callers = reversed(calls);
    const { routines } = system;
    for (const component of components(calls)) {
      const members = component.map((index) => routines[index]);
      for (const member of members) this.componentOf.set(member, component);
      const basis = component.flatMap((index) => [
        routines[index].derivation,
        ...calls[index].map((callee) => this.summaries.get(routines[callee]) ?? nameOf(routines[callee])),
      ]);
      const old = members.map((member) => cache.get(nameOf(member)));
      const known = old[0]?.basis;
      if (
        known?.length === basis.length &&
        known.every((part, at) => part === basis[at]) &&
        old.every((entry) => entry?.basis === known)
      ) {
        members.forEach((member) => this.summaries.set(member, lookup(cache, nameOf(member)).summary));
        continue;
      }
      const pending = new Set(component);
      for (const index of pending) {
        pending.delete(index);
        const summary = joinSummaries(
          this.summaryOf(routines[index]),
          new RoutineFlow(routines[index], this).summarise(poll),
        );
        if (isCyclic(calls, component) && !sameSummary(summary, this.summaryOf(routines[index]))) {
          for (const caller of callers[index])
            if (this.isRecursive(routines[caller], routines[index])) pending.add(caller);
        }
        this.summaries.set(routines[index], summary);
      }
      members.forEach((member, at) => {
        // Keeping an equal summary's identity spares the callers.
        const previous = old[at]?.summary;
        if (previous && sameSummary(previous, this.summaryOf(member))) this.summaries.set(member, previous);
        cache.set(nameOf(member), { basis, summary: this.summaryOf(member) });
        this.computed.push(nameOf(member));
      });
    }
    const names = new Set(routines.map(nameOf));
    for (const name of cache.keys()) if (!names.has(name)) cache.delete(name);
  }

  summaryOf(routine: Routine): Summary {
    return this.summaries.get(routine) ?? NO_EFFECT;
  }

  isRecursive(caller: Routine, callee: Routine): boolean {
    return this.componentOf.get(caller) === this.componentOf.get(callee);
  }
}
