// Backward slicing, flow-insensitive: the variables that a goal needs are the closure of "is computed from".
import { lookup, memoize } from '../support/lookup';
import { termsOfUpdate } from './rule';
import { guardOf, updatesOf, type Cell, type Routine, type System } from './system';
import { forEachRead } from './term';

/**
 * Drops each update that reaches neither `observed` nor a guard. Every run keeps its path, so the slice is exact for
 * faults and termination too.
 */
export function withoutUnusedData(system: System, observed: readonly Cell[]): System {
  const needed = cellsNeededFor(system, observed);
  const copies = new Map<Routine, Routine>();
  for (const routine of system.routines) {
    copies.set(routine, { ...routine, results: routine.results.filter((cell) => needed.has(cell)), rules: [] });
  }
  for (const [routine, { rules }] of copies) {
    for (const rule of routine.rules) {
      const updates = updatesOf(rule).filter(({ variable }) => needed.has(variable));
      if (rule.kind === 'push') rules.push({ ...rule, updates, callee: lookup(copies, rule.callee) });
      else rules.push(rule.kind === 'step' ? { ...rule, updates } : rule);
    }
  }
  return { globals: system.globals, routines: [...copies.values()] };
}

/** `observed`, what the guards read, and all that those are computed from. */
export function cellsNeededFor(system: System, observed: readonly Cell[]): Set<Cell> {
  const needed = new Set(observed);
  const sources = new Map<Cell, Cell[]>();
  for (const rule of system.routines.flatMap(({ rules }) => rules)) {
    const guard = guardOf(rule);
    if (guard) forEachRead(guard, (cell) => needed.add(cell));
    for (const update of updatesOf(rule)) {
      const read = memoize(sources, update.variable, () => []);
      for (const term of termsOfUpdate(update)) forEachRead(term, (cell) => read.push(cell));
    }
  }
  for (const cell of needed) for (const source of sources.get(cell) ?? []) needed.add(source);
  return needed;
}

/** What a constant-time observer's observations read. */
export function cellsObservedIn({ routines }: System): Cell[] {
  const cells = new Set<Cell>();
  for (const { rules } of routines)
    for (const rule of rules) for (const term of rule.observes) forEachRead(term, (cell) => cells.add(cell));
  return [...cells];
}
