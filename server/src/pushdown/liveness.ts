// Live variables: backward dataflow on bit masks with a worklist, for each routine, callees first. A routine's live
// inputs are its summary, and its callers are solved again whenever they grow.
import type { Poll } from '../support/budget';
import { components, reversed, transitiveUnion } from '../support/graph';
import { lookup, memoize } from '../support/lookup';
import { ENTRY, type Point } from './rule';
import { callGraph, flowGraph, forEachReadOf, type Cell, type Routine, type Rule, type System } from './system';

/** Sets of cells as bit masks, numbered for one routine so that they stay short. */
class CellMasks {
  private readonly cells: Cell[] = [];
  private readonly bits = new Map<Cell, bigint>();

  of(cells: Iterable<Cell>): bigint {
    let mask = 0n;
    for (const cell of cells) mask |= 1n << memoize(this.bits, cell, () => BigInt(this.cells.push(cell) - 1));
    return mask;
  }

  members(mask: bigint): Cell[] {
    const digits = mask.toString(2);
    const cells: Cell[] = [];
    for (let at = digits.indexOf('1'); at >= 0; at = digits.indexOf('1', at + 1))
      cells.push(this.cells[digits.length - 1 - at]);
    return cells;
  }
}

/** What a routine takes and gives, and which variables still matter at each of its points. */
export class Liveness {
  /** The parameters and globals whose values on entry matter. */
  inputs: readonly Cell[] = [];
  private readonly masks = new CellMasks();
  private readonly live: bigint[];

  constructor(
    private readonly routine: Routine,
    /** The globals and results that matter at the exit and may have been written. */
    readonly outputs: readonly Cell[],
    /** All that the routine or its callees may write, but for their locals. */
    readonly written: ReadonlySet<Cell>,
  ) {
    this.live = new Array<bigint>(routine.exit + 1).fill(0n);
  }

  isLive(cell: Cell, point: Point): boolean {
    return (this.live[point] & this.masks.of([cell])) !== 0n;
  }

  /** The variables that are live at `point` but not at `next`. */
  dying(point: Point, next?: Point): Cell[] {
    return this.masks.members(next === undefined ? this.live[point] : this.live[point] & ~this.live[next]);
  }

  /** Returns whether the inputs grew. */
  solve(callees: ReadonlyMap<Routine, Liveness>, poll?: Poll): boolean {
    const { routine, masks, live } = this;
    const effects = live.map((): { used: bigint; kept: bigint; to?: Point }[] => []);
    for (const rule of routine.rules) {
      const [used, killed] = usesAndKills(rule, callees);
      effects[rule.from].push({
        used: masks.of(used),
        kept: ~masks.of(killed),
        to: 'to' in rule ? rule.to : undefined,
      });
    }
    live[routine.exit] |= masks.of(this.outputs);
    const predecessors = reversed(flowGraph(routine));
    const pending = [...live.keys()];
    for (let point = pending.pop(); point !== undefined; point = pending.pop()) {
      poll?.();
      let mask = live[point];
      for (const { used, kept, to } of effects[point]) mask |= used | (to === undefined ? 0n : live[to] & kept);
      if (mask === live[point] && point !== routine.exit) continue;
      live[point] = mask;
      for (const predecessor of predecessors[point]) if (predecessor !== routine.exit) pending.push(predecessor);
    }
    const before = this.inputs.length;
    this.inputs = this.dying(ENTRY).filter((cell) => cell.scope === 'global' || routine.parameters.includes(cell));
    return this.inputs.length > before;
  }
}

function usesAndKills(rule: Rule, callees: ReadonlyMap<Routine, Liveness>): [used: Cell[], killed: readonly Cell[]] {
  const used: Cell[] = [];
  forEachReadOf(rule, (cell) => used.push(cell));
  if (rule.kind === 'step') return [used, rule.updates.filter(({ index }) => !index).map(({ variable }) => variable)];
  if (rule.kind !== 'push') return [used, []];
  // An output that the callee does not always write is also one of its inputs.
  const { inputs, outputs } = lookup(callees, rule.callee);
  return [used.concat(inputs.filter((cell) => cell.scope === 'global')), outputs];
}

export function cellsAssignedIn({ rules }: Routine): Cell[] {
  return rules.flatMap((rule) => (rule.kind === 'step' ? rule.updates.map(({ variable }) => variable) : []));
}

/** `observed` are the variables that matter when `main` ends. */
export function analyseLiveness(system: System, observed: readonly Cell[], poll?: Poll): Map<Routine, Liveness> {
  const { routines } = system;
  const calls = callGraph(system);
  const assigned = routines.map(cellsAssignedIn);
  const modified = transitiveUnion(calls, (index) => assigned[index].filter((cell) => cell.scope === 'global'));
  const result = new Map<Routine, Liveness>();
  routines.forEach((routine, index) => {
    const written = new Set([...modified[index], ...assigned[index]]);
    const outputs =
      index === 0 ? observed.filter((cell) => written.has(cell)) : [...modified[index], ...routine.results];
    result.set(routine, new Liveness(routine, outputs, written));
  });
  const callers = reversed(calls);
  const pending = new Set(components(calls).flat());
  for (const index of pending) {
    pending.delete(index);
    if (lookup(result, routines[index]).solve(result, poll)) for (const caller of callers[index]) pending.add(caller);
  }
  return result;
}
