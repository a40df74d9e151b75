// Loop acceleration: builds the relation of one iteration, and has it squared instead of stepping through the loop.
import { not, type Bdd } from '../bdd/manager';
import { cellsAssignedIn } from '../../pushdown/liveness';
import { oneIteration, type LoopRange } from '../../pushdown/loops';
import { forEachReadOf, type Cell, type Routine, type System } from '../../pushdown/system';
import type { Hooks } from './hooks';
import { LoopSquaring } from './loop-squaring';
import { Copy, type StateSpace } from './state-space';

/** The summary of a system's `main` within `initial`, with the local inputs in the argument copy. */
export type Summarise = (
  system: System,
  initial: Bdd,
  observed: readonly Cell[],
) => { summary: Bdd; outputs: readonly Cell[] };

/** Undefined for a loop that calls back into its own routine, whose variables it would then share. */
export function acceleratorFor(
  space: StateSpace,
  system: System,
  routine: Routine,
  loop: LoopRange,
  live: readonly Cell[],
  summarise: Summarise,
): Accelerator | undefined {
  const iteration = oneIteration(system.globals, routine, loop);
  return iteration.routines.includes(routine) ? undefined : new Accelerator(space, iteration, live, summarise);
}

/** Keeps a loop's squaring from one attempt to the next. */
export class Accelerator {
  /** What the loop reads and never writes. */
  readonly steady: readonly Cell[];
  /** What one iteration reads or writes. */
  readonly used: ReadonlySet<Cell>;
  private squaring?: LoopSquaring;

  constructor(
    private readonly space: StateSpace,
    private readonly iteration: System,
    /** What matters at the loop's head. */
    private readonly live: readonly Cell[],
    private readonly summarise: Summarise,
  ) {
    const written = new Set(iteration.routines.flatMap(cellsAssignedIn));
    const read = new Set<Cell>();
    for (const { rules } of iteration.routines) for (const rule of rules) forEachReadOf(rule, (cell) => read.add(cell));
    this.steady = live.filter((cell) => read.has(cell) && !written.has(cell));
    this.used = new Set([...read, ...written]);
  }

  roots(): Bdd[] {
    return this.squaring?.roots() ?? [];
  }

  /**
   * Where `states` are at their last visit of the head; those that never leave are dropped. The loop is summarised
   * over its own variables first, so that the rest of the state is not carried through each iteration.
   */
  lastVisit(states: Bdd, squaring: LoopSquaring, hooks: Hooks): Bdd {
    const { space } = this;
    const { bdd } = space;
    const [entry, current, next] = [Copy.entry, Copy.current, Copy.next].map((copy) =>
      space.variables(squaring.changing, copy),
    );
    const own = new Set([...current, ...space.variables(this.steady, Copy.current)]);
    const starts = bdd.exists(states, space.set(bdd.support(states).filter((variable) => !own.has(variable))));
    const ends = squaring.advance(
      bdd.and(starts, space.sameInBoth(squaring.changing, Copy.entry, Copy.current)),
      hooks,
    );
    const summary = bdd.rename(
      bdd.and(ends, not(squaring.continues)),
      space.renaming([entry, Copy.current], [current, Copy.next]),
    );
    return bdd.rename(bdd.andExists(states, summary, space.set(current)), space.renaming([next, Copy.current]));
  }

  /**
   * A squaring that holds for `states`, which the caller keeps rooted. It takes as given the steady bits that they all
   * share: adding a known stride many times is cheap, but adding any stride is a multiplication.
   */
  squaringFor(states: Bdd): LoopSquaring {
    const { space, iteration } = this;
    const { bdd } = space;
    if (this.squaring && !bdd.intersects(states, not(this.squaring.assumed))) return this.squaring;
    const known = space.variables(this.steady, Copy.current).flatMap((variable): [number, boolean][] => {
      const bit = bdd.variable(variable);
      if (!bdd.intersects(states, bit)) return [[variable, false]];
      return bdd.intersects(states, not(bit)) ? [] : [[variable, true]];
    });
    const { summary, outputs } = this.summarise(iteration, bdd.cube(known), this.live);
    const locals = space.variables(iteration.routines[0].parameters, Copy.argument);
    const relation = bdd.rename(summary, space.renaming([locals, Copy.current]));
    const assumed = bdd.cube(known);
    this.squaring = new LoopSquaring(space, bdd.cofactor(relation, assumed), outputs, assumed);
    return this.squaring;
  }
}
