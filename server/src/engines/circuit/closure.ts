// Gives a loop or a recursion its results by a fixpoint on relations, where unrolling it would not end soon.
import { not, type Bdd } from '../bdd/manager';
import type { Cell } from '../../pushdown/system';
import { Accelerator } from '../symbolic/accelerator';
import type { Hooks } from '../symbolic/hooks';
import { summariserFor } from '../symbolic/post-star';
import { squareRecursion } from '../symbolic/recursion-squaring';
import { Copy, type StateSpace } from '../symbolic/state-space';
import { allEqual, allOf, type Word } from '../symbolic/word';
import type { Gate } from './gate';
import type { RegionSlice } from './region';

/** A region's results as functions of the inputs. They have a meaning only for the runs that reach it. */
export interface RegionWords {
  readonly ends: Bdd;
  readonly after: ReadonlyMap<Cell, readonly Word[]>;
}

/** Works a region out as a relation, however long it runs: by squaring or, for a recursion that is not `linear`, by post*. */
export function closeRegion(
  space: StateSpace,
  slice: RegionSlice,
  reached: Bdd,
  wordOf: (gate: Gate) => Word,
  hooks: Hooks,
): RegionWords {
  const { bdd } = space;
  const { system, inputs, outputs, region } = slice;
  const [main] = system.routines;
  const bindings = inputs.map((cell) =>
    allEqual(bdd, space.words(cell, Copy.current), region.start.get(cell).map(wordOf)),
  );
  const starts = allOf(bdd, [reached, ...bindings]);
  const release = bdd.addRoots(() => [starts]);
  try {
    const summarise = summariserFor(space, hooks);
    const currents = space.set(space.variables(inputs, Copy.current));
    if (region.code.kind === 'loop') {
      const squaring = new Accelerator(space, system, inputs, summarise).squaringFor(starts);
      const lastVisits = bdd.and(squaring.advance(starts, hooks), not(squaring.continues));
      return project(space, lastVisits, inputs, outputs, Copy.current);
    }
    const summary = slice.linear
      ? squareRecursion(space, slice.linear, summarise)
      : summarise(system, starts, outputs).summary;
    const relation = bdd.rename(
      summary,
      space.renaming([space.variables(main.parameters, Copy.argument), Copy.current]),
    );
    return project(space, bdd.andExists(starts, relation, currents), outputs, outputs, Copy.next);
  } finally {
    release();
  }
}

/** From a relation between the inputs and `related` to functions of the inputs. */
function project(
  space: StateSpace,
  relation: Bdd,
  related: readonly Cell[],
  outputs: readonly Cell[],
  copy: Copy,
): RegionWords {
  const { bdd } = space;
  const all = space.set(space.variables(related, copy));
  const wordsOf = (cell: Cell): Word[] => {
    const others = space.variables(
      related.filter((other) => other !== cell),
      copy,
    );
    const own = bdd.exists(relation, space.set(others));
    return space.words(cell, copy).map((word) => word.map((bit) => bdd.andExists(own, bit, all)));
  };
  return { ends: bdd.exists(relation, all), after: new Map(outputs.map((cell) => [cell, wordsOf(cell)])) };
}
