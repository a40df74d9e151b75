import type { LoopRange } from '../../pushdown/loops';
import type { Point } from '../../pushdown/rule';
import type { Turn } from '../../pushdown/weak-topological-order';
import type { Rule } from '../../pushdown/system';
import { forEachRead } from '../../pushdown/term';
import { constantOf } from './gate';
import type { Store } from './store';

/** One execution of a loop, and the signs that constants bound it. They decide only how it is worked out. */
export class LoopVisit {
  iterations = 0;
  /** Set once a region has skipped to the last visit of the head. */
  isLast = false;
  /** Where the first way out of that last iteration leads. */
  wayOut?: Turn;
  private wasTestedByConstants = true;
  private readonly headValues = new Set<string>();

  constructor(private readonly loop: LoopRange) {}

  contains(point: Point): boolean {
    return point >= this.loop.head && point <= this.loop.last;
  }

  /** Told of each branch in the body that constants decide. */
  noteConstantBranch(rules: readonly Rule[]): void {
    this.wasTestedByConstants ||= this.isTest(rules);
  }

  /** At the head, with its rules: whether the next iteration is worth unrolling. */
  looksBounded(rules: readonly Rule[], store: Store): boolean {
    const { wasTestedByConstants } = this;
    this.wasTestedByConstants = false;
    const [first] = rules;
    // A test that is not at the head cannot be seen coming, so the previous iteration's has to do.
    if (!this.isTest(rules) || first.kind !== 'step' || !first.guard) return wasTestedByConstants;
    let values = '';
    forEachRead(
      first.guard,
      (cell) => (values += ` ${cell.length === undefined ? store.get(cell)[0].id : this.iterations}`),
    );
    const isNew = !this.headValues.has(values);
    this.headValues.add(values);
    return isNew && constantOf(store.evaluate(first.guard)) !== undefined;
  }

  private isTest(rules: readonly Rule[]): boolean {
    const [first] = rules;
    return (
      first?.kind === 'step' &&
      first.guard?.kind !== 'constant' &&
      rules.some((rule) => 'to' in rule && !this.contains(rule.to))
    );
  }
}
