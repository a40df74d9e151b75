// The same algorithms, call for call, as in buddy.c.
import { type Bdd, BddManager, FALSE, nodesForMemory, not, TRUE } from '../../server/src/engines/bdd/manager';

/** What the two packages must agree on. */
export interface Answer {
  readonly assignments: string;
  readonly iterations: number;
}

/** Runs to the end, and returns a function that reads off the answer outside the timed part. */
type Workload = (size: number) => () => Answer;

function manager(variables: number): BddManager {
  return new BddManager({ variables, maxNodes: nodesForMemory(1024) });
}

function range(count: number): number[] {
  return Array.from({ length: count }, (_, i) => i);
}

/** All placements of `n` queens, with one variable for each square. */
const queens: Workload = (n) => {
  const bdds = manager(n * n);
  let board = TRUE;
  bdds.addRoots(() => [board]);
  for (let row = 0; row < n; row++) {
    let somewhere = FALSE;
    for (let column = 0; column < n; column++) somewhere = bdds.or(somewhere, bdds.variable(row * n + column));
    board = bdds.and(board, somewhere);
  }
  for (let square = 0; square < n * n; square++) {
    let unattacked = TRUE;
    for (let other = n * n - 1; other >= 0; other--) {
      const down = Math.abs(Math.floor(other / n) - Math.floor(square / n));
      const across = Math.abs((other % n) - (square % n));
      if (other !== square && (down === 0 || across === 0 || down === across)) {
        unattacked = bdds.and(unattacked, not(bdds.variable(other)));
      }
    }
    board = bdds.and(board, bdds.or(not(bdds.variable(square)), unattacked));
    bdds.safePoint();
  }
  return () => ({ assignments: String(bdds.countAssignments(board, range(n * n))), iterations: 0 });
};

/** The states that `relation` reaches from `start`. Bit `i` is variable `2i` before a step and `2i + 1` after it. */
function reach(bdds: BddManager, start: Bdd, relation: Bdd): () => Answer {
  const current = range(bdds.variableCount / 2).map((bit) => 2 * bit);
  const before = bdds.variableSet(current);
  const back = bdds.renaming(current.map((variable) => [variable + 1, variable]));
  let reached = start;
  let iterations = 0;
  bdds.addRoots(() => [reached, relation]);
  for (let previous = FALSE; reached !== previous; iterations++) {
    bdds.safePoint();
    previous = reached;
    reached = bdds.or(reached, bdds.rename(bdds.andExists(reached, relation, before), back));
  }
  return () => ({ assignments: String(bdds.countAssignments(reached, current)), iterations });
}

/** The relation in which each bit takes the value of `next(bit)`. */
function step(bdds: BddManager, next: (bit: number) => Bdd): Bdd {
  let relation = TRUE;
  for (let bit = bdds.variableCount / 2 - 1; bit >= 0; bit--) {
    relation = bdds.and(bdds.iff(bdds.variable(2 * bit + 1), next(bit)), relation);
  }
  return relation;
}

/** Milner's scheduler: `n` cyclers pass a token round a ring, and each starts its task in turn. Many small steps. */
const scheduler: Workload = (n) => {
  const bdds = manager(6 * n);
  const now = (bit: number): Bdd => bdds.variable(2 * bit);
  const move = (guard: Bdd, raised: number[], lowered: number): Bdd =>
    bdds.and(
      guard,
      step(bdds, (bit) => (raised.includes(bit) ? TRUE : bit === lowered ? FALSE : now(bit))),
    );
  let relation = FALSE;
  for (let cycler = 0; cycler < n; cycler++) {
    const [offered, running, holding] = [3 * cycler, 3 * cycler + 1, 3 * cycler + 2];
    relation = bdds.or(relation, move(bdds.and(now(offered), not(now(running))), [running, holding], offered));
    relation = bdds.or(relation, move(now(holding), [3 * ((cycler + 1) % n)], holding));
    relation = bdds.or(relation, move(now(running), [], running));
  }
  return reach(bdds, bdds.cube(range(3 * n).map((bit) => [2 * bit, bit === 0])), relation);
};

/** An array of `n` distinct four-bit values, in which a step swaps two neighbours. Few large steps. */
const swaps: Workload = (n) => {
  const bdds = manager(8 * n);
  let relation = FALSE;
  for (let left = 0; left + 1 < n; left++) {
    const source = (bit: number): number => (bit >> 2 === left ? bit + 4 : bit >> 2 === left + 1 ? bit - 4 : bit);
    relation = bdds.or(
      relation,
      step(bdds, (bit) => bdds.variable(2 * source(bit))),
    );
  }
  const sorted = bdds.cube(range(4 * n).map((bit) => [2 * bit, (((bit >> 2) >> (bit & 3)) & 1) === 1]));
  return reach(bdds, sorted, relation);
};

export const WORKLOADS = { queens, scheduler, swaps };
