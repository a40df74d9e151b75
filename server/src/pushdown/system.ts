import type { Site, Variable } from '../ir/expression';
import type { Graph } from '../support/graph';
import { lookup } from '../support/lookup';
import type { Procedure } from '../ir/program';
import type { ProcedureRules } from './derive';
import { termsOfUpdate, type PlainRule, type Point, type RuleStart, type Update } from './rule';
import { forEachRead, type Term } from './term';

/** A variable of a linked system, known by its identity. */
export interface Cell extends Variable {
  /** A `result` is one of the paper's RT: a global that lives from a callee's exit to its caller's next rule. */
  readonly scope: 'global' | 'result' | 'local';
  /** In the second copy of a composition, the variable that it copies. */
  readonly original?: Cell;
}

/** The caller's locals wait on the stack, unchanged, at `to`. */
export interface PushRule extends RuleStart<Cell> {
  readonly kind: 'push';
  readonly callee: Routine;
  /** They set the callee's parameters from the caller's variables. */
  readonly updates: readonly Update<Cell>[];
  readonly to: Point;
}

export type Rule = PlainRule<Cell> | PushRule;

/** A stretch of control points with the same local variables. */
export interface RoutineSection {
  readonly name: string;
  readonly firstPoint: Point;
  readonly locals: readonly Cell[];
}

/** A procedure, specialised for the globals that its references alias. */
export interface Routine {
  readonly procedure: Procedure;
  /** The same object for as long as the procedure's rules stay the same. */
  readonly derivation: ProcedureRules;
  /** What each of the procedure's slots stands for. */
  readonly cells: readonly Cell[];
  /** One, except in a composed `main`, which holds both runs. */
  readonly sections: readonly RoutineSection[];
  readonly parameters: readonly Cell[];
  readonly results: readonly Cell[];
  readonly rules: Rule[];
  /** The last point. */
  readonly exit: Point;
}

/** A symbolic pushdown system. */
export interface System {
  /** The program's globals and their copies, without the results. */
  readonly globals: readonly Cell[];
  /** `main` first, then all that it may call. */
  readonly routines: readonly Routine[];
}

export function ruleCount(system: System): number {
  return system.routines.reduce((count, routine) => count + routine.rules.length, 0);
}

export function updatesOf(rule: Rule): readonly Update<Cell>[] {
  return rule.kind === 'step' || rule.kind === 'push' ? rule.updates : [];
}

export function guardOf(rule: Rule): Term<Cell> | undefined {
  return rule.kind === 'step' || rule.kind === 'stop' ? rule.guard : undefined;
}

export function forEachReadOf(rule: Rule, visit: (cell: Cell) => void): void {
  const guard = guardOf(rule);
  if (guard) forEachRead(guard, visit);
  for (const update of updatesOf(rule)) for (const term of termsOfUpdate(update)) forEachRead(term, visit);
}

/** The rules that start at each point. */
export function rulesByPoint(routine: Routine): Rule[][] {
  const rules = Array.from({ length: routine.exit + 1 }, (): Rule[] => []);
  for (const rule of routine.rules) rules[rule.from].push(rule);
  return rules;
}

/** The control-flow graph, over points. A call is an edge to where it returns. */
export function flowGraph(routine: Routine): Graph {
  return rulesByPoint(routine).map((rules) => rules.flatMap((rule) => ('to' in rule ? [rule.to] : [])));
}

/** Which routine calls which, by their indices in `system.routines`. */
export function callGraph({ routines }: System): Graph {
  const indices = new Map(routines.map((routine, index) => [routine, index]));
  return routines.map(({ rules }) => [
    ...new Set(rules.flatMap((rule) => (rule.kind === 'push' ? [lookup(indices, rule.callee)] : []))),
  ]);
}

/** The procedure's name, with the aliases that it is specialised for. */
export function nameOf(routine: Routine): string {
  return routine.sections[0].name;
}

/** A place in the text of a routine. */
export interface Origin {
  readonly site: Site;
  readonly routine: Routine;
}
