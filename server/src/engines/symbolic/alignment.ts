// Union-find with an offset on each link, to tell which bits of different variables belong side by side.
import type { Cell } from '../../pushdown/system';

/** Bit b of some value lines up with bit b + `offset` of `cell`. */
export interface Carrier {
  readonly cell: Cell;
  readonly offset: number;
}

/** Groups the variables whose bits meet position by position, allowing for constant shifts (a weighted union-find). */
export class Alignment {
  private readonly parents = new Map<Cell, Carrier>();

  leaderOf(cell: Cell): Carrier {
    const chain: Cell[] = [];
    let leader = cell;
    for (let parent = this.parents.get(leader); parent; parent = this.parents.get(leader)) {
      chain.push(leader);
      leader = parent.cell;
    }
    let offset = 0;
    for (const member of chain.reverse()) {
      offset += this.parents.get(member)?.offset ?? 0;
      this.parents.set(member, { cell: leader, offset });
    }
    return { cell: leader, offset };
  }

  /** Where two variables meet at different offsets, the first meeting decides. */
  unite(first: Carrier | undefined, second: Carrier | undefined): Carrier | undefined {
    if (!first || !second) return first ?? second;
    const [kept, joined] = [this.leaderOf(first.cell), this.leaderOf(second.cell)];
    const offset = first.offset + kept.offset - second.offset - joined.offset;
    if (kept.cell !== joined.cell) this.parents.set(joined.cell, { cell: kept.cell, offset });
    return first;
  }
}
