// Path conditions for symbolic execution, kept as the branches taken so that they simplify where paths merge.
import type { CircuitBuilder } from './builder';
import type { Gate } from './gate';

/** One side of a branch. */
interface BranchArm {
  readonly before: Path;
  /** The branch's guard, or its negation. */
  readonly taken: Gate;
  sibling?: BranchArm;
}

/**
 * The runs that are at a point, within one call, as the arms of branches that they took. Two arms of one branch join
 * to the path before it, so that what follows an `if` does not depend on its guard.
 */
export class Path {
  private gate?: Gate;

  /** A path with no arms is every run. */
  constructor(
    private readonly builder: CircuitBuilder,
    private readonly arms: readonly BranchArm[] = [],
  ) {
    // Made at once, so that a long chain of paths is never followed by recursion.
    if (arms.length <= 1) this.gate = arms[0] ? builder.and(arms[0].before.condition, arms[0].taken) : builder.true;
  }

  get condition(): Gate {
    const { builder } = this;
    return (this.gate ??= this.arms.reduce(
      (any, { before, taken }) => builder.or(any, builder.and(before.condition, taken)),
      builder.false,
    ));
  }

  fork(guard: Gate): [whenTrue: Path, whenFalse: Path] {
    const first: BranchArm = { before: this, taken: guard };
    first.sibling = { before: this, taken: this.builder.not(guard), sibling: first };
    return [new Path(this.builder, [first]), new Path(this.builder, [first.sibling])];
  }

  /** Holds on this path and not on `other`, which has no run in common with it. */
  apartFrom(other: Path): Gate {
    const [arm] = this.arms;
    return this.arms.length === 1 && other.arms.length === 1 && arm.sibling === other.arms[0]
      ? arm.taken
      : this.condition;
  }

  union(other: Path): Path {
    const arms = new Set(this.arms);
    const arriving = [...other.arms];
    let whole: Path | undefined;
    for (let arm = arriving.pop(); arm; arm = arriving.pop()) {
      if (arm.sibling && arms.delete(arm.sibling)) {
        whole = arm.before;
        for (const earlier of whole.arms) arriving.push(earlier);
      } else arms.add(arm);
    }
    const isWhole = whole?.arms.length === arms.size && whole.arms.every((arm) => arms.has(arm));
    return whole && isWhole ? whole : new Path(this.builder, [...arms]);
  }
}
