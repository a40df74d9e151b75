// The static variable order: interleaved bits within a group of variables, and groups in the order of their
// dependences.
import { LimitError, MAX_STATE_BITS, paced, type Poll } from '../../support/budget';
import { sizeOf } from '../../ir/expression';
import { postorder } from '../../support/graph';
import { lookup, memoize } from '../../support/lookup';
import type { Cell } from '../../pushdown/system';
import { originalOf, type Interactions } from './interactions';

export interface BitOrder {
  /** For each cell, the position of bit b of element e, at e × bits + b. */
  readonly positions: Map<Cell, Int32Array>;
  readonly size: number;
}

/**
 * Orders the bits of `cells`. Variables that meet in an operation form a group, interleaved from the most significant
 * bit down, so that adders and comparisons stay linear. Groups stay apart, each below those that it is computed from
 * or controlled by. Index and shift bits go above what they select, and a copy beside its original.
 */
export function chooseOrder(cells: readonly Cell[], interactions: Interactions, poll: Poll): BitOrder {
  if (cells.reduce((bits, cell) => bits + sizeOf(cell) * cell.type.bits, 0) > MAX_STATE_BITS)
    throw new LimitError('state');
  const positions = new Map(cells.map((cell) => [cell, new Int32Array(sizeOf(cell) * cell.type.bits).fill(-1)]));
  const copies = new Map<Cell, Cell[]>();
  for (const cell of cells) memoize(copies, originalOf(cell), () => []).push(cell);
  const pace = paced(poll, 8192);
  let size = 0;
  const place = (original: Cell, element: number, bit: number): void => {
    for (const cell of copies.get(original) ?? []) {
      const places = lookup(positions, cell);
      if (places[element * cell.type.bits + bit] >= 0) continue;
      places[element * cell.type.bits + bit] = size++;
      pace();
    }
  };
  const interleave = (members: readonly { cell: Cell; bits: number; offset: number }[]): void => {
    const slots = members
      .filter(({ cell }) => copies.has(cell))
      .flatMap((member) => Array.from({ length: sizeOf(member.cell) }, (_, element) => ({ ...member, element })))
      .sort((first, second) => first.element - second.element);
    const widest = slots.reduce((most, { bits }) => Math.max(most, bits), 0);
    // Offsets count from the widest member, and wrap round, which suits a rotation as well as a shift.
    const base = slots.find(({ bits }) => bits === widest)?.offset ?? 0;
    for (let level = widest - 1; level >= 0; level--) {
      for (const { cell, element, bits, offset } of slots) {
        const bit = (((level + base - offset) % widest) + widest) % widest;
        if (bit < bits) place(cell, element, bit);
      }
    }
  };
  for (const group of orderedGroups([...copies.keys()], interactions, pace)) {
    const selectors = group.flatMap((cell) => interactions.selectors.get(cell) ?? []);
    interleave(selectors.map(({ cell, bits }) => ({ cell, bits: Math.min(bits, cell.type.bits), offset: 0 })));
    interleave(
      group.map((cell) => ({ cell, bits: cell.type.bits, offset: interactions.alignment.leaderOf(cell).offset })),
    );
  }
  return { positions, size };
}

function orderedGroups(cells: readonly Cell[], interactions: Interactions, pace: Poll): Cell[][] {
  const groups: Cell[][] = [];
  const indices = new Map<Cell, number>();
  const groupOf = (cell: Cell): number => {
    pace();
    return memoize(indices, interactions.alignment.leaderOf(cell).cell, () => groups.push([]) - 1);
  };
  for (const cell of new Set([...interactions.cells, ...cells, ...interactions.sources.keys()]))
    groups[groupOf(cell)].push(cell);
  const sources = groups.map((group) => [
    ...new Set(group.flatMap((cell) => [...(interactions.sources.get(cell) ?? [])].map(groupOf))),
  ]);
  // Starting from what is written puts each guard just above the first group that it controls.
  const written = [...interactions.cells].filter((cell) => interactions.sources.has(cell)).map(groupOf);
  return postorder(sources, [...written, ...groups.keys()]).map((index) => groups[index]);
}
