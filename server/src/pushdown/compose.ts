// Self-composition: one pushdown system that runs a program and then a renamed copy of it, in the ordinary, compact or
// contracted form of Sun, Tang and Chen, "Secure Information Flow by Model Checking Pushdown System".
import { transitiveUnion } from '../support/graph';
import { lookup, memoize } from '../support/lookup';
import { renamePlainRule, renameUpdate, type Point } from './rule';
import {
  callGraph,
  forEachReadOf,
  updatesOf,
  type Cell,
  type Routine,
  type Rule,
  type RoutineSection,
  type System,
} from './system';
import { renameTerm } from './term';

export type Composition = 'ordinary' | 'compact' | 'contracted';

/** A system that holds two runs of a program. */
export interface Product extends System {
  /** The paper's ξ: the second run's variable for one of the first. */
  readonly twinOf: (cell: Cell) => Cell;
}

export function twinMaker(): (cell: Cell) => Cell {
  const twins = new Map<Cell, Cell>();
  return (cell) => memoize(twins, cell, () => ({ ...cell, name: `${cell.name}*`, original: cell }));
}

/**
 * Runs the system, then a renamed copy. A rule keeps every variable in scope that it does not write, so the frames
 * follow from the scopes: `ordinary` has both copies of the locals at every point, and the others only one.
 */
export function compose(system: System, composition: Composition): Product {
  const star = twinMaker();
  const [main, ...callees] = system.routines;
  const shared = composition === 'contracted' ? routinesWithoutGlobals(system) : new Set<Routine>();
  const twinOf = (cell: Cell): Cell => (composition === 'contracted' && cell.scope !== 'global' ? cell : star(cell));
  const sectionOf = (
    { sections: [{ name, locals }] }: Routine,
    isSecond: boolean,
    firstPoint: Point,
  ): RoutineSection => {
    const own = isSecond ? locals.map(twinOf) : locals;
    return {
      name: isSecond ? `${name}*` : name,
      firstPoint,
      locals: composition === 'ordinary' ? [...locals, ...locals.map(twinOf)] : own,
    };
  };

  const firsts = new Map<Routine, Routine>();
  const seconds = new Map<Routine, Routine>();
  for (const routine of callees) {
    const first: Routine = { ...routine, sections: [sectionOf(routine, false, 0)], rules: [] };
    const [parameters, results] = [routine.parameters.map(twinOf), routine.results.map(twinOf)];
    firsts.set(routine, first);
    seconds.set(
      routine,
      shared.has(routine)
        ? first
        : { ...routine, sections: [sectionOf(routine, true, 0)], parameters, results, rules: [] },
    );
  }
  const firstCopy = (rule: Rule): Rule =>
    rule.kind === 'push' ? { ...rule, callee: lookup(firsts, rule.callee) } : rule;
  const secondCopy = (rule: Rule): Rule => renameRule(rule, twinOf, (callee) => lookup(seconds, callee));
  for (const routine of callees) {
    for (const rule of routine.rules) {
      lookup(firsts, routine).rules.push(firstCopy(rule));
      if (!shared.has(routine)) lookup(seconds, routine).rules.push(secondCopy(rule));
    }
  }

  const offset = main.exit + 1;
  const exit = main.exit + offset;
  const both: Routine = {
    ...main,
    sections: [sectionOf(main, false, 0), sectionOf(main, true, offset)],
    rules: [
      ...main.rules.map((rule) => leadTo(firstCopy(rule), offset)),
      // The last point loops on itself, so that the LTL formula speaks of infinite runs.
      ...main.rules.map((rule) => leadTo(shift(secondCopy(rule), offset), exit)),
    ],
    exit,
  };
  return {
    globals: [...system.globals, ...system.globals.map(twinOf)],
    routines: [...new Set([both, ...firsts.values(), ...seconds.values()])],
    twinOf,
  };
}

export function renameRule(rule: Rule, rename: (cell: Cell) => Cell, calleeOf: (callee: Routine) => Routine): Rule {
  if (rule.kind !== 'push') return renamePlainRule(rule, rename);
  return {
    ...rule,
    observes: rule.observes.map((term) => renameTerm(term, rename)),
    callee: calleeOf(rule.callee),
    updates: rule.updates.map((update) => renameUpdate(update, rename)),
  };
}

function shift(rule: Rule, offset: number): Rule {
  return 'to' in rule
    ? { ...rule, from: rule.from + offset, to: rule.to + offset }
    : { ...rule, from: rule.from + offset };
}

/** Replaces `main`'s one pop rule by a step. */
function leadTo(rule: Rule, to: Point): Rule {
  return rule.kind === 'pop' ? { ...rule, kind: 'step', updates: [], to } : rule;
}

/** Only a routine that reaches no global can serve both runs: the paper's assumption for the contracted form. */
function routinesWithoutGlobals(system: System): Set<Routine> {
  const touchers = transitiveUnion(callGraph(system), (index) => {
    let touchesGlobal = false;
    const note = (cell: Cell): void => void (touchesGlobal ||= cell.scope === 'global');
    for (const rule of system.routines[index].rules) {
      forEachReadOf(rule, note);
      for (const { variable } of updatesOf(rule)) note(variable);
    }
    return touchesGlobal ? [true] : [];
  });
  return new Set(system.routines.filter((_, index) => touchers[index].size === 0));
}
