// Iterative squaring for a routine that calls itself at most once.
import { not, type Bdd, type Renaming } from '../bdd/manager';
import { lookup } from '../../support/lookup';
import type { LinearRecursion } from '../../pushdown/linear-recursion';
import type { Summarise } from './accelerator';
import { Copy, type StateSpace } from './state-space';

/**
 * The summary of a linear recursion, in steps that are the logarithm of its depth. One level relates a call's
 * arguments and results to those of the call inside it, and that relation is squared like a loop's.
 */
export function squareRecursion(
  space: StateSpace,
  { level, inner, called }: LinearRecursion,
  summarise: Summarise,
): Bdd {
  const { bdd } = space;
  const { parameters, results } = level.routines[0];
  const [innerArguments, innerResults] = [parameters, results].map((cells) => cells.map((cell) => lookup(inner, cell)));
  const outers = [...space.variables(parameters, Copy.argument), ...space.variables(results, Copy.next)];
  const inners = [...space.variables(innerArguments, Copy.next), ...space.variables(innerResults, Copy.current)];
  const middles = space.variables([...innerArguments, ...innerResults], Copy.entry);
  const move = (from: readonly number[], to: readonly number[]): Renaming =>
    bdd.renaming(from.map((variable, at) => [variable, to[at]]));
  const [outerToInner, outerToMiddle, innerToMiddle] = [
    move(outers, inners),
    move(outers, middles),
    move(inners, middles),
  ];
  const [innerSet, middleSet] = [space.set(inners), space.set(middles)];

  const { summary } = summarise(level, not(space.word(called, 0, Copy.current)[0]), [
    ...results,
    ...innerArguments,
    called,
  ]);
  const [recurses] = space.word(called, 0, Copy.next);
  const scratch = space.set(
    space.variables([...innerArguments, called], Copy.current),
    space.variables([called], Copy.next),
  );
  let known = bdd.exists(bdd.andExists(summary, not(recurses), scratch), innerSet);
  let levels = bdd.andExists(summary, recurses, scratch);
  const release = bdd.addRoots(() => [known, levels]);
  try {
    // `known` holds the calls that go fewer than 2^k deep, and `levels` spans 2^k. If none goes further, none does.
    for (;;) {
      const deeper = bdd.or(known, bdd.andExists(levels, bdd.rename(known, outerToInner), innerSet));
      if (deeper === known) return known;
      known = deeper;
      levels = bdd.andExists(bdd.rename(levels, innerToMiddle), bdd.rename(levels, outerToMiddle), middleSet);
      bdd.safePoint();
    }
  } finally {
    release();
  }
}
