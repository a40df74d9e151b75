// Decides goals as Sun, Tang and Chen do: post* on the self-composed system, then a look at the states at its last
// point.
import { FALSE, not, type Bdd } from '../bdd/manager';
import type { Observer } from '../../ir/policy';
import { compose, type Composition, type Product } from '../../pushdown/compose';
import { lockstep } from '../../pushdown/lockstep';
import { saturate } from './post-star';
import { Copy, StateSpace } from './state-space';
import { allEqual, allOf } from './word';
import type { Goal, Report, Witness } from '../goal';
import { OneRun } from './one-run';
import type { Resources } from '../resources';
import { StartState } from './start-states';
import type { Subject } from '../subject';
import { choosePair } from './pair';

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
  const refuted = new Set<Goal>();
  for (const observer of new Set(goals.map((goal) => goal.observer))) {
    const own = goals.filter((goal) => goal.observer === observer);
    const checker = new ProductChecker(subject, product, observer, resources);
    for (const goal of own) if (goal.kind === 'timing') report(goal, checker.timingWitness());
    const values = own.filter((goal) => goal.kind === 'value');
    for (const goal of checker.violated(values)) refuted.add(goal);
    for (const goal of values) if (!refuted.has(goal)) report(goal);
  }
  // Carrying both runs' inputs through the composition would square its size, so witnesses come from main's summary.
  // So does termination: the inputs that finish are its domain.
  new OneRun(subject, resources).decide(
    goals.filter((goal) => refuted.has(goal) || goal.kind === 'termination'),
    (goal, witness) => {
      if (!witness && refuted.has(goal)) throw new Error('the composed system has a leak that no two runs show');
      report(goal, witness);
    },
  );
}

class ProductChecker {
  private readonly space: StateSpace;
  private readonly starts: readonly [StartState, StartState];

  constructor(
    private readonly subject: Subject,
    private readonly product: Product,
    private readonly observer: Observer,
    private readonly resources: Resources,
  ) {
    this.space = StateSpace.of(product, subject.policyQueries(), subject.constants, resources);
    this.starts = [StartState.symbolic(this.space, subject), StartState.symbolic(this.space, subject, product.twinOf)];
  }

  /** The LTL formula is a safety property: it fails when the last point is reached with a sink unequal to its copy. */
  violated(goals: readonly Extract<Goal, { kind: 'value' }>[]): Goal[] {
    const { space, subject, product } = this;
    const written = goals.filter(({ sink }) => subject.written.has(subject.cellOf(sink)));
    if (written.length === 0) return [];
    const sinks = written.map(({ sink }) => subject.cellOf(sink));
    const { summary } = saturate(space, product, {
      hooks: this.resources,
      initial: this.alike(),
      observed: [...sinks, ...sinks.map(product.twinOf)],
      forgetInputs: true,
    });
    return written.filter((_, index) => {
      const [first, second] = [sinks[index], product.twinOf(sinks[index])].map((cell) => space.words(cell, Copy.next));
      return space.bdd.intersects(summary, not(allEqual(space.bdd, first, second)));
    });
  }

  timingWitness(): Witness | undefined {
    const initial = this.alike();
    const { stops } = saturate(this.space, this.product, {
      hooks: this.resources,
      initial,
      observed: [],
      nameStop: ({ reason }) => (reason === 'difference' ? reason : undefined),
    });
    const pairs = this.space.bdd.and(initial, stops.get('difference') ?? FALSE);
    return pairs === FALSE ? undefined : choosePair(this.subject.program, this.observer, pairs, this.starts);
  }

  private alike(): Bdd {
    const [first, second] = this.starts;
    return allOf(this.space.bdd, [first.admitted(), second.admitted(), first.looksLike(second, this.observer)]);
  }
}
