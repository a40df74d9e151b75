import { sizeOf } from '../program/expression';
import { memoize } from '../program/lookup';
import { isShift } from '../program/operators';
import { isBool } from '../program/types';
import { controllersOf } from '../pushdown/control';
import { guardOf, updatesOf, type Cell, type System } from '../pushdown/system';
import { childrenOf, forEachRead, type Term } from '../pushdown/term';
import { bitsToCount } from './arithmetic';

/** The low `bits` of `cell` choose an element or a shift distance. */
export interface Selector {
  readonly cell: Cell;
  readonly bits: number;
}

/**
 * How a system's variables meet, which is all that the variable order is chosen from. A copy counts as its original.
 */
export class Interactions {
  /** In order of first use. */
  readonly cells = new Set<Cell>();
  /** The variables that a variable's new values are computed from, or that decide whether it gets them. */
  readonly sources = new Map<Cell, Set<Cell>>();
  readonly selectors = new Map<Cell, Selector[]>();
  private readonly parents = new Map<Cell, Cell>();

  constructor(private readonly isConstant: (cell: Cell) => boolean) {}

  /** Variables whose bits meet position by position have one leader. */
  leaderOf(cell: Cell): Cell {
    let leader = cell;
    for (let parent = this.parents.get(leader); parent; parent = this.parents.get(leader)) {
      this.parents.set(leader, this.parents.get(parent) ?? parent);
      leader = parent;
    }
    return leader;
  }

  addSystem(system: System): void {
    for (const routine of system.routines) {
      const controllers = controllersOf(routine);
      // A stand-in variable for each branch hands its guard down to all that it controls, however deeply nested.
      const branches = new Map<number, Cell>();
      const branchAt = (point: number): Cell => memoize(branches, point, () => ({ ...BRANCH }));
      for (const rule of routine.rules) {
        const flowInto = (target: Cell, terms: readonly Term<Cell>[]): void => {
          const sources = memoize(this.sources, target, () => new Set());
          for (const point of controllers[rule.from]) sources.add(branchAt(point));
          for (const term of terms) forEachRead(term, (cell) => sources.add(originalOf(cell)));
        };
        const guard = guardOf(rule);
        if (guard) {
          this.addTerm(guard);
          flowInto(branchAt(rule.from), [guard]);
        }
        for (const term of rule.observes) this.addTerm(term);
        for (const { variable, index, values } of updatesOf(rule)) {
          const target = originalOf(variable);
          if (index) this.addSelector(target, index, sizeOf(variable));
          const carriers = values.map((value) => this.addTerm(value));
          this.cells.add(target);
          for (const carrier of carriers) this.unite(target, carrier);
          flowInto(target, index ? [index, ...values] : values);
        }
      }
    }
  }

  /** Returns a variable whose bits flow into the term's by position, if there is one. */
  addTerm(term: Term<Cell>): Cell | undefined {
    if (term.kind === 'read' || term.kind === 'element') {
      const cell = originalOf(term.variable);
      if (term.kind === 'element') this.addSelector(cell, term.index, sizeOf(cell));
      this.cells.add(cell);
      return cell.type.bits > 1 && !this.isConstant(cell) ? cell : undefined;
    }
    if (term.kind === 'binary' && isShift(term.operator)) {
      const shifted = this.addTerm(term.left);
      this.addSelector(shifted, term.right, term.type.bits);
      return shifted;
    }
    const carrier = childrenOf(term).reduce<Cell | undefined>(
      (met, child) => this.unite(met, this.addTerm(child)),
      undefined,
    );
    return isBool(term.type) ? undefined : carrier;
  }

  private addSelector(selected: Cell | undefined, term: Term<Cell>, choices: number): void {
    this.addTerm(term);
    if (!selected || this.isConstant(selected)) return;
    const selectors = memoize(this.selectors, selected, () => []);
    forEachRead(term, (cell) => selectors.push({ cell: originalOf(cell), bits: bitsToCount(choices) }));
  }

  private unite(first: Cell | undefined, second: Cell | undefined): Cell | undefined {
    if (!first || !second) return first ?? second;
    const [kept, joined] = [this.leaderOf(first), this.leaderOf(second)];
    if (kept !== joined) this.parents.set(joined, kept);
    return kept;
  }
}

const BRANCH: Cell = { name: 'branch', type: { name: 'none', bits: 0, signed: false }, scope: 'local' };

export function originalOf(cell: Cell): Cell {
  return cell.original ?? cell;
}
