import { lookup, memoize } from '../program/lookup';
import { termsOfUpdate } from './rule';
import { guardOf, updatesOf, type Cell, type Routine, type Rule, type System } from './system';
import { forEachRead } from './term';

/**
 * Drops each update that reaches neither `observed` nor a guard. Every run keeps its path, so the slice is exact for
 * faults and termination too.
 */
export function withoutUnusedData(system: System, observed: readonly Cell[]): System {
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
  return rewrite(system, needed, (rule) =>
    rule.kind === 'step' || rule.kind === 'push'
      ? [{ ...rule, updates: rule.updates.filter(({ variable }) => needed.has(variable)) }]
      : [rule],
  );
}

function rewrite(system: System, needed: ReadonlySet<Cell>, replace: (rule: Rule, routine: Routine) => Rule[]): System {
  const copies = new Map<Routine, Routine>();
  for (const routine of system.routines) {
    copies.set(routine, { ...routine, results: routine.results.filter((cell) => needed.has(cell)), rules: [] });
  }
  for (const [routine, copy] of copies) {
    for (const rule of routine.rules.flatMap((original) => replace(original, routine))) {
      copy.rules.push(rule.kind === 'push' ? { ...rule, callee: lookup(copies, rule.callee) } : rule);
    }
  }
  return { globals: system.globals, routines: [...copies.values()] };
}
