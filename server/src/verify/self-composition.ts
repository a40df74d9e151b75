import { FALSE, not, type Bdd } from '../bdd/manager';
import type { Observer } from '../program/policy';
import { compose, type Composition, type Product } from '../pushdown/compose';
import { lockstep } from '../pushdown/lockstep';
import type { Cell } from '../pushdown/system';
import { saturate } from '../symbolic/post-star';
import { Copy, StateSpace } from '../symbolic/state-space';
import { allEqual, allOf } from '../symbolic/word';
import type { Goal, Witness } from './goal';
import type { Resources } from './resources';
import { StartState } from './start-states';
import type { Subject } from './subject';
import { chooseWitness } from './witness/choose';

/** Told of each goal as it is decided. With no witness, the goal holds. */
export type Report = (goal: Goal, witness?: Witness) => void;

export function productOf({ system, program }: Subject, composition: Composition): Product {
  return program.policy.property === 'ct' ? lockstep(system) : compose(system, composition);
}

/** The paper's method: model-checks the composed system, once for each observer. */
export function decideByComposition(
  subject: Subject,
  product: Product,
  goals: readonly Goal[],
  resources: Resources,
  report: Report,
): void {
  for (const observer of new Set(goals.map((goal) => goal.observer))) {
    checkObserver(
      subject,
      product,
      observer,
      goals.filter((goal) => goal.observer === observer),
      resources,
      report,
    );
  }
}

function checkObserver(
  subject: Subject,
  product: Product,
  observer: Observer,
  goals: readonly Goal[],
  resources: Resources,
  report: Report,
): void {
  const space = new StateSpace(product, subject.policyTerms(), subject.constants, resources.createManager);
  const { bdd } = space;
  const first = new StartState(bdd, subject, (cell, element) => space.word(cell, element, Copy.current));
  const second = new StartState(bdd, subject, (cell, element) =>
    space.word(product.twinOf(cell), element, Copy.current),
  );
  const alike = allOf(bdd, [first.admitted(), second.admitted(), first.looksLike(second, observer)]);
  const sinks = goals.flatMap((goal) => (goal.kind === 'value' ? [subject.cellOf(goal.sink)] : []));
  const { summary, outputs, stops } = saturate(space, product, {
    initial: alike,
    observed: [...sinks, ...sinks.map(product.twinOf)],
    nameStop: ({ reason }) => (reason === 'difference' ? reason : undefined),
    onRule: resources.onRule,
    poll: resources.poll,
  });
  const finalValues = space.set(space.variables(outputs, Copy.next));

  const unequalAtEnd = (sink: Cell): Bdd => {
    if (!subject.written.has(sink)) return FALSE;
    const same = allEqual(bdd, space.words(sink, Copy.next), space.words(product.twinOf(sink), Copy.next));
    return bdd.andExists(summary, not(same), finalValues);
  };
  // Every admitted state is alike to itself, so the pairs that finish show each state that does.
  const onlyFirstFinishes = (): Bdd => {
    const bothFinish = bdd.andExists(summary, alike, finalValues);
    const secondInputs = space.variables(subject.system.globals.map(product.twinOf), Copy.current);
    return bdd.and(bdd.exists(bothFinish, space.set(secondInputs)), not(bothFinish));
  };
  const violations = (goal: Goal): Bdd => {
    if (goal.kind === 'value') return unequalAtEnd(subject.cellOf(goal.sink));
    return goal.kind === 'termination' ? onlyFirstFinishes() : (stops.get('difference') ?? FALSE);
  };

  bdd.addRoots(() => [alike, summary, ...stops.values()]);
  for (const goal of goals) {
    bdd.safePoint();
    const pairs = bdd.and(alike, violations(goal));
    report(goal, pairs === FALSE ? undefined : chooseWitness(subject.program, observer, pairs, [first, second]));
  }
}
