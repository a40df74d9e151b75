// Recognises a routine that calls itself at most once, and cuts out one level of it, whose relation can be squared.
import { postorder } from '../support/graph';
import { lookup } from '../support/lookup';
import { BOOL } from '../ir/types';
import { cellsAssignedIn } from './liveness';
import { systemFrom } from './loops';
import { flowGraph, type Cell, type Routine, type Rule, type System } from './system';
import { constant, readAll } from './term';

/** One level of a recursion: instead of calling itself, `main` notes the arguments and takes the results as given. */
export interface LinearRecursion {
  readonly level: System;
  /** For each parameter and result, a global that holds it for the inner call. */
  readonly inner: ReadonlyMap<Cell, Cell>;
  /** Set if the inner call is made. */
  readonly called: Cell;
}

/** Undefined unless `main` alone recurses into `main`, at most once in a call, and writes no global. */
export function linearRecursionOf({ globals, routines }: System): LinearRecursion | undefined {
  const [main, ...others] = routines;
  const selfCalls = (routine: Routine): Rule[] =>
    routine.rules.filter((rule) => rule.kind === 'push' && rule.callee === main);
  const calls = selfCalls(main);
  const afterCalls = new Set(
    postorder(
      flowGraph(main),
      calls.flatMap((rule) => ('to' in rule ? [rule.to] : [])),
    ),
  );
  if (others.some((routine) => selfCalls(routine).length > 0) || calls.some(({ from }) => afterCalls.has(from)))
    return undefined;
  if (routines.flatMap(cellsAssignedIn).some(({ scope }) => scope === 'global')) return undefined;

  const inner = new Map(
    [...main.parameters, ...main.results].map((cell): [Cell, Cell] => [
      cell,
      { ...cell, scope: 'global', slot: undefined, original: cell },
    ]),
  );
  const called: Cell = { name: 'called', type: BOOL, scope: 'global' };
  const rules = main.rules.map((rule): Rule => {
    if (rule.kind !== 'push' || rule.callee !== main) return rule;
    const { from, to, site } = rule;
    const updates = [
      ...rule.updates.map((update) => ({ ...update, variable: lookup(inner, update.variable) })),
      ...main.results.map((variable) => ({ variable, values: readAll(lookup(inner, variable), site), site })),
      { variable: called, values: [constant(1n, BOOL, site)], site },
    ];
    return { kind: 'step', from, to, site, observes: [], updates };
  });
  return { level: systemFrom([...globals, ...inner.values(), called], { ...main, rules }), inner, called };
}
