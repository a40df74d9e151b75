import { FALSE, type Bdd } from '../bdd/manager';
import type { Observer } from '../program/policy';
import type { Global } from '../program/program';
import { initialState, type State } from '../program/state';
import { withoutUnusedData } from '../pushdown/slice';
import type { Cell } from '../pushdown/system';
import { saturate, type Reachability } from '../symbolic/post-star';
import { Copy, StateSpace } from '../symbolic/state-space';
import { valueOf } from '../symbolic/word';
import { Contrast } from './contrast';
import type { Goal, Report } from './goal';
import type { Resources } from './resources';
import { StartState } from './start-states';
import type { Subject } from './subject';
import { chooseInputs } from './witness/choice';

/** Exact answers about single runs, from the system as it is derived. */
export class OneRun {
  private readonly space: StateSpace;
  private readonly start: StartState;

  constructor(
    private readonly subject: Subject,
    private readonly resources: Resources,
  ) {
    const space = (this.space = new StateSpace(
      subject.system,
      subject.policyQueries(),
      subject.constants,
      resources.createManager,
    ));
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
      const contrast = new Contrast(subject, space, goal.observer);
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

  admitsAny(): boolean {
    return this.start.admitted() !== FALSE;
  }

  /** Whether any admitted run finishes, and an input for each expression at which one faults. */
  endings(): { someRunFinishes: boolean; faulting: State[] } {
    const admitted = this.start.admitted();
    const { summary, stops } = this.explore(admitted, [], true);
    const { bdd } = this.space;
    const faulting = [...stops.values()].map((inputs) =>
      chooseInputs(this.subject.program, bdd.and(inputs, admitted), this.start),
    );
    return { someRunFinishes: summary !== FALSE, faulting };
  }

  /** How many final values `sink` can have, among the runs that the observer cannot tell from `inputs`. */
  countOutcomes(observer: Observer, inputs: State, sink: Global): bigint {
    const { space, start, subject } = this;
    const { bdd } = space;
    const alike = bdd.and(start.admitted(), start.looksLike(StartState.concrete(bdd, subject, inputs), observer));
    const { summary, outputs } = this.explore(alike, [subject.cellOf(sink)]);
    const outcomes = bdd.exists(summary, space.set(space.variables(subject.system.globals, Copy.current)));
    return bdd.countAssignments(outcomes, space.variables(outputs, Copy.next));
  }

  /** The end of a run that is too long to replay; undefined if it does not finish. */
  finalState(inputs: State): State | undefined {
    const { space, subject } = this;
    const { program } = subject;
    const given = this.start.agreesWith(StartState.concrete(space.bdd, subject, inputs), program.globals);
    const { summary, outputs } = this.explore(given, subject.system.globals);
    const assignment = space.bdd.smallestAssignment(summary);
    if (!assignment) return undefined;
    const state = initialState(program, inputs);
    const isSet = (bit: Bdd): boolean => space.bdd.evaluate(bit, (variable) => assignment.get(variable) === true);
    for (const cell of outputs)
      state.set(
        cell.name,
        space.words(cell, Copy.next).map((word) => valueOf(word, cell.type, isSet)),
      );
    return state;
  }

  private explore(initial: Bdd, observed: readonly Cell[], watchFaults = false): Reachability<string> {
    return saturate(this.space, withoutUnusedData(this.subject.system, observed), {
      initial,
      observed,
      nameStop: ({ site }, { procedure }) => (watchFaults ? `${procedure.name} ${site}` : undefined),
      hooks: this.resources,
    });
  }
}
