// Answers goals on the circuit of one run. A proof counts only if the strategy removed no behaviours, and a leak found
// under an abstraction only once it has been replayed.
import type { Bdd } from '../bdd/manager';
import type { Circuit } from './circuit';
import type { Gate } from './gate';
import type { Secrecy } from './secrecy';
import type { Event } from './symbolic-execution';
import { LimitError } from '../../support/budget';
import type { Observer } from '../../ir/policy';
import { allOf } from '../symbolic/word';
import { lowBitsOnly, viewOf, type CircuitView } from './circuit-view';
import { Contrast } from '../symbolic/contrast';
import type { Witness } from '../goal';
import type { Resources } from '../resources';
import type { Subject } from '../subject';
import { observationsOf, observedIn, type Question } from './question';
import type { Strategy } from '../strategy';
import { Trials } from '../testing/trial';

/** `undecided` leaves the goal to the next strategy. */
export type Answer = Witness | 'holds' | 'undecided';

const CONDITION_WORK = 200_000;
const CANDIDATE_STEPS = 200_000;
/** How many iterations of a region are searched for an observation that leaks, in one round after another. */
const OBSERVATION_DEPTHS = [4, 70, 300];
const MAX_OBSERVATION_NESTING = 24;

/** One strategy's try at questions that share inputs. */
export class CircuitCheck {
  private readonly view: CircuitView;
  private readonly tooHard = new Set<Gate>();

  constructor(
    private readonly subject: Subject,
    private readonly circuit: Circuit,
    private readonly secrecy: Secrecy,
    questions: readonly Question[],
    private readonly strategy: Strategy,
    private readonly resources: Resources,
  ) {
    const { abstraction, inputBits, reorder } = strategy;
    const roots = [
      ...questions.flatMap(({ shown }) => shown),
      ...new Set(questions.flatMap(({ conditions }) => conditions)),
    ];
    this.view = viewOf(
      subject,
      circuit,
      { roots, abstraction: abstraction && { of: abstraction, secrecy }, restrict: lowBitsOnly(inputBits), reorder },
      resources,
    );
  }

  /** Two tries with the same signature do the same work, whatever their strategies are called. */
  get signature(): string {
    const { blaster } = this.view;
    const abstracted = blaster.countAbstractable();
    return [
      abstracted,
      abstracted === 0 && blaster.isAbstract,
      this.tooHard.size,
      this.strategy.inputBits,
      this.strategy.reorder,
      this.strategy.work,
    ].join();
  }

  answer(question: Question): Answer {
    const { goal } = question;
    const witness = this.witnessFor(question);
    if (!witness) return this.strategy.inputBits === undefined ? 'holds' : 'undecided';
    const isExact = !this.view.blaster.isAbstract && this.tooHard.size === 0;
    return isExact || new Trials(this.subject.program, CANDIDATE_STEPS, this.resources.poll).exposes(goal, witness)
      ? witness
      : 'undecided';
  }

  private witnessFor({ goal, shown, conditions }: Question): Witness | undefined {
    const { builder, events } = this.circuit;
    if (goal.kind === 'timing') return this.firstDifference(goal.observer, events, [], 0);
    if (goal.kind === 'value') return this.contrast(goal.observer, shown, conditions);
    // Gates have no meaning for a run that has stopped, so only the run that finishes is held to the conditions.
    const finishes = builder.all(shown);
    const unlessStopped = conditions.map((condition) => builder.or(builder.not(finishes), condition));
    return this.contrast(goal.observer, [finishes], unlessStopped);
  }

  /**
   * Two runs with the same observations are at the same gates, so the first that differs is a gate that both reach,
   * past every requirement before it. That makes one run enough for `ct` too.
   */
  private firstDifference(
    observer: Observer,
    events: readonly Event[],
    earlier: readonly Gate[],
    nesting: number,
  ): Witness | undefined {
    const passed = [...earlier];
    for (const event of events) {
      if (event.kind === 'require') passed.push(event.holds);
      if (event.kind === 'require' || observedIn(event).every((gate) => this.secrecy.isPublic(gate))) continue;
      const witness =
        event.kind === 'observe'
          ? this.contrast(observer, [event.value], passed, event.reached)
          : this.inRegion(observer, event, passed, nesting + 1);
      if (witness) return witness;
    }
    return undefined;
  }

  private inRegion(
    observer: Observer,
    { region }: Extract<Event, { kind: 'region' }>,
    passed: readonly Gate[],
    nesting: number,
  ): Witness | undefined {
    const expansion = this.view.blaster.expand(observationsOf(region));
    for (const depth of nesting > MAX_OBSERVATION_NESTING ? [] : OBSERVATION_DEPTHS) {
      const isComplete = this.resources.within(Infinity, () => expansion.complete(depth)) !== undefined;
      const witness = this.firstDifference(observer, expansion.events, passed, nesting);
      if (witness || isComplete) return witness;
    }
    throw new LimitError('effort');
  }

  private contrast(
    observer: Observer,
    shown: readonly Gate[],
    conditions: readonly Gate[],
    reached?: Gate,
  ): Witness | undefined {
    const { blaster, start, admitted } = this.view;
    const bits = shown.flatMap((gate) => blaster.word(gate));
    const contrast = new Contrast(this.subject, blaster.space, observer, start);
    // Most often the secrets have cancelled out, and then it does not matter which runs finish.
    if (!contrast.mayVary(bits)) return undefined;
    const valid = [admitted, ...(reached ? [reached] : [])].map((gate) => blaster.holds(gate));
    return contrast.witness(allOf(blaster.bdd, valid.concat(conditions.flatMap((gate) => this.condition(gate)))), bits);
  }

  /** Leaving a condition out only lets more runs count, which is one more abstraction. */
  private condition(gate: Gate): Bdd[] {
    const { blaster } = this.view;
    if (!this.strategy.abstraction) return [blaster.holds(gate)];
    const holds = this.tooHard.has(gate) ? undefined : this.resources.within(CONDITION_WORK, () => blaster.holds(gate));
    if (holds === undefined) this.tooHard.add(gate);
    return holds === undefined ? [] : [holds];
  }
}
