import { not, type Bdd } from '../bdd/manager';
import type { StopReason } from '../../pushdown/rule';
import { memoize } from '../../support/lookup';
import { initialState, type State } from '../../ir/state';
import { withoutUnusedData } from '../../pushdown/slice';
import type { Cell } from '../../pushdown/system';
import { saturate, type Reachability, type ReachabilityQuery } from './post-star';
import { Copy, StateSpace } from './state-space';
import { sampleOf, valueOf } from './word';
import { Contrast } from './contrast';
import type { Goal, Report } from '../goal';
import type { Resources } from '../resources';
import { StartState } from './start-states';
import type { Subject } from '../subject';
import { foundStop, keyOfStop, type FoundStop, type StopPlace } from './stops';

/** Exact answers about single runs, from the system as it is derived. */
export class OneRun {
  private readonly space: StateSpace;
  private readonly start: StartState;

  constructor(
    private readonly subject: Subject,
    private readonly resources: Resources,
  ) {
    const space = (this.space = StateSpace.of(subject.system, subject.policyQueries(), subject.constants, resources));
    this.start = StartState.symbolic(space, subject);
  }

  /** Decides value and termination goals. */
  decide(goals: readonly Goal[], report: Report): void {
    if (goals.length === 0) return;
    const { space, subject } = this;
    const { bdd } = space;
    const admitted = this.start.admitted();
    const sinks = goals
      .flatMap((goal) => (goal.kind === 'value' ? goal.sink : (goal.kind === 'termination' && goal.given) || []))
      .map((global) => subject.cellOf(global));
    const { summary, outputs } = this.explore(admitted, sinks);
    const finalValues = space.set(space.variables(outputs, Copy.next));
    const finishes = bdd.andExists(summary, admitted, finalValues);
    const release = bdd.addRoots(() => [admitted, summary, finishes]);
    for (const goal of goals) {
      bdd.safePoint();
      const contrast = new Contrast(subject, space, goal.observer, this.start);
      if (goal.kind !== 'value') {
        const given = goal.kind === 'termination' && goal.given && space.word(subject.cellOf(goal.given), 0, Copy.next);
        const counts = given ? bdd.and(admitted, not(bdd.andExists(summary, not(given[0]), finalValues))) : admitted;
        report(goal, contrast.witness(counts, [finishes]));
      } else {
        const bits = space.words(subject.cellOf(goal.sink), Copy.next).flat();
        report(
          goal,
          contrast.witness(
            finishes,
            bits.map((bit) => bdd.andExists(summary, bit, finalValues)),
          ),
        );
      }
    }
    release();
  }

  /** Reports each place at which an admitted run stops for one of these reasons. */
  findStops(reasons: readonly StopReason[], report: (stop: FoundStop) => void): void {
    const admitted = this.start.admitted();
    const places = new Map<string, StopPlace>();
    const { stops } = this.explore(admitted, [], ({ reason, site }, routine) => {
      const place = { reason, site, routine };
      return reasons.includes(reason) ? memoize(places, keyOfStop(place), () => place) : undefined;
    });
    for (const [place, inputs] of stops)
      report(foundStop(this.subject.program, place, this.space.bdd.and(inputs, admitted), this.start));
  }

  /** The end of a run that is too long to replay; undefined if it does not finish. */
  finalState(inputs: State): State | undefined {
    const { space, subject } = this;
    const program = subject.finite;
    const given = this.start.agreesWith(StartState.concrete(space.bdd, subject, inputs), program.globals);
    const { summary, outputs } = this.explore(given, subject.system.globals);
    const isSet = sampleOf(space.bdd, summary);
    if (!isSet) return undefined;
    const state = initialState(program, inputs);
    for (const cell of outputs)
      state.set(
        cell.name,
        space.words(cell, Copy.next).map((word) => valueOf(word, cell.type, isSet)),
      );
    return state;
  }

  private explore(
    initial: Bdd,
    observed: readonly Cell[],
    nameStop?: ReachabilityQuery<StopPlace>['nameStop'],
  ): Reachability<StopPlace> {
    return saturate(this.space, withoutUnusedData(this.subject.system, observed), {
      initial,
      observed,
      nameStop,
      hooks: this.resources,
    });
  }
}
