// Finds the expressions whose result may depend on which operand a compiler evaluates first.
import { memoize } from '../../../support/lookup';
import type { SyntaxNode } from '../../syntax/node';
import type { Effect } from '../lower/order';
import type { World } from '../lower/world';
import { nameOfUse, type Use, type Uses } from './uses';

export interface Conflict {
  readonly at: SyntaxNode;
  /** What one operand writes, and another uses. */
  readonly name: string;
  /** The positions of the operands that take part. */
  readonly operands: readonly number[];
  /** Whether the code as it was lowered has every result that C allows. */
  readonly isCovered: boolean;
}

/** A use, and where it comes from. */
interface Party {
  readonly operand: number;
  readonly effect: Effect;
  readonly use: Use;
}

export function conflictsIn(world: World, uses: Uses): Conflict[] {
  return [...world.reached].flatMap((owner) =>
    (owner.lowered?.code.order.unordered ?? []).flatMap(({ at, operands, permuted }) => {
      world.poll?.();
      // It is worth asking where pointers point only if one operand may write memory, and another uses some.
      const touchesMemory =
        operands.filter((effects) => effects.some((effect) => 'address' in effect || 'callee' in effect)).length > 1 &&
        operands.some((effects) => effects.some((effect) => uses.mayWriteMemory(effect)));
      const clashes = clashesAmong(
        operands.flatMap((effects, operand) =>
          effects.flatMap((effect) => uses.of(owner, effect, touchesMemory).map((use) => ({ operand, effect, use }))),
        ),
      );
      const racing = racingAnAbort(operands, uses);
      if (clashes.length === 0) return racing.length === 0 ? [] : [{ at, name: '', operands: racing, isCovered: true }];
      const parties = clashes.flat();
      const positions = [...new Set(parties.map(({ operand }) => operand))];
      // Two effects of one operand may have another's between them, and with no call a clash is undefined.
      const isCovered =
        positions.every((position) => permuted.includes(position)) &&
        new Set(parties.map(({ effect }) => effect)).size === positions.length &&
        clashes.every((pair) => pair.some(({ effect }) => 'callee' in effect));
      const all = [...new Set([...positions, ...racing])].sort((first, second) => first - second);
      return [{ at, name: nameOfUse(clashes[0][1].use), operands: all, isCovered }];
    }),
  );
}

/** An operand that may abort does not guard another, which may come first. Gives the positions of both kinds. */
function racingAnAbort(operands: readonly Effect[][], uses: Uses): number[] {
  if (!operands.some((effects) => effects.some((effect) => uses.mayAbort(effect)))) return [];
  const active = operands.flatMap((effects, position) =>
    effects.some((each) => !('variable' in each)) ? position : [],
  );
  return active.length > 1 ? active : [];
}

/** Gives each party that clashes with any in one pair at least, with one that is no call if there is such a one. */
function clashesAmong(parties: readonly Party[]): [Party, Party][] {
  const byPlace = new Map<Use['place'], { readonly all: Party[]; readonly writers: Party[] }>();
  for (const party of parties) {
    const { all, writers } = memoize(byPlace, party.use.place, () => ({ all: [], writers: [] }));
    all.push(party);
    if (party.use.isWrite) writers.push(party);
  }
  return [...byPlace.values()].flatMap(({ all, writers }) => {
    const [anyRivals, writingRivals] = [all, writers].map((some) =>
      some.toSorted((first, second) => Number('callee' in first.effect) - Number('callee' in second.effect)),
    );
    return all.flatMap((party): [Party, Party][] => {
      const { operand, use } = party;
      const rival = (use.isWrite ? anyRivals : writingRivals).find(
        (other) => other.operand !== operand && use.first <= other.use.last && other.use.first <= use.last,
      );
      return rival ? [[party, rival]] : [];
    });
  });
}
