import type { Bdd } from '../bdd/manager';
import type { Origin } from '../../pushdown/system';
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
import { chooseInputs } from './selection';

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
    const sinks = goals.flatMap((goal) => (goal.kind === 'value' ? [subject.cellOf(goal.sink)] : []));
    const { summary, outputs } = this.explore(admitted, sinks);
    const finalValues = space.set(space.variables(outputs, Copy.next));
    const finishes = bdd.andExists(summary, admitted, finalValues);
    const release = bdd.addRoots(() => [admitted, summary, finishes]);
    for (const goal of goals) {
      bdd.safePoint();
      const contrast = new Contrast(subject, space, goal.observer, this.start);
      if (goal.kind !== 'value') report(goal, contrast.witness(admitted, [finishes]));
      else {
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

  /** Reports an input for each place at which an admitted run stops for this reason. */
  findStops(reason: StopReason, report: (inputs: State, place: Origin) => void): void {
    const admitted = this.start.admitted();
    const places = new Map<string, Origin>();
    const { stops } = this.explore(admitted, [], ({ reason: actual, site }, routine) =>
      actual === reason ? memoize(places, `${routine.procedure.name} ${site}`, () => ({ site, routine })) : undefined,
    );
    for (const [place, inputs] of stops)
      report(chooseInputs(this.subject.program, this.space.bdd.and(inputs, admitted), this.start), place);
  }

  /** The end of a run that is too long to replay; undefined if it does not finish. */
  finalState(inputs: State): State | undefined {
    const { space, subject } = this;
    const { program } = subject;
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
    nameStop?: ReachabilityQuery<Origin>['nameStop'],
  ): Reachability<Origin> {
    return saturate(this.space, withoutUnusedData(this.subject.system, observed), {
      initial,
      observed,
      nameStop,
      hooks: this.resources,
    });
  }
}
