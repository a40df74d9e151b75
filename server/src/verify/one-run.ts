import { FALSE, type Bdd } from '../bdd/manager';
import type { Observer } from '../program/policy';
import type { Global } from '../program/program';
import { initialState, type State } from '../program/state';
import type { Cell } from '../pushdown/system';
import { saturate, type Reachability } from '../symbolic/post-star';
import { Copy, StateSpace } from '../symbolic/state-space';
import { valueOf } from '../symbolic/word';
import type { Resources } from './resources';
import { StartState } from './start-states';
import type { Subject } from './subject';
import { chooseInputs } from './witness/choose';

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
      subject.policyTerms(),
      subject.constants,
      resources.createManager,
    ));
    this.start = new StartState(space.bdd, subject, (cell, element) => space.word(cell, element, Copy.current));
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
    const { onRule, poll } = this.resources;
    return saturate(this.space, this.subject.system, {
      initial,
      observed,
      nameStop: ({ site }, { procedure }) => (watchFaults ? `${procedure.name} ${site}` : undefined),
      onRule,
      poll,
    });
  }
}
