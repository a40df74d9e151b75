// The product program for constant time: two runs take each step together, and stop where an observer tells them apart.
import { lookup } from '../support/lookup';
import { renameRule, twinMaker, type Product } from './compose';
import { rulesByPoint, updatesOf, type Cell, type Routine, type Rule, type System } from './system';
import { conjunction, negation, predicate, renameTerm } from './term';

/**
 * The product for `ct`: both copies take each step together. Point p becomes 2p, which stops the run if the copies
 * show different observations, and 2p + 1, which takes the step. Equal observations imply equal guards,
 * but for those of stops that no observer sees.
 */
export function lockstep(system: System): Product {
  const twinOf = twinMaker();
  const both = (cells: readonly Cell[]): Cell[] => [...cells, ...cells.map(twinOf)];
  const products = new Map<Routine, Routine>();
  for (const routine of system.routines) {
    products.set(routine, {
      ...routine,
      sections: routine.sections.map((section) => ({ ...section, locals: both(section.locals) })),
      parameters: both(routine.parameters),
      results: both(routine.results),
      rules: [],
      exit: 2 * routine.exit,
    });
  }

  const together = (rule: Rule, from: number, isGuardSeen: boolean): Rule => {
    const start = { from, site: rule.site, observes: [] };
    if (rule.kind === 'pop' || rule.kind === 'stop') return { ...rule, ...start };
    const updates = [...rule.updates, ...updatesOf(renameRule(rule, twinOf, (callee) => callee))];
    const to = 2 * rule.to;
    if (rule.kind === 'push') return { kind: 'push', ...start, callee: lookup(products, rule.callee), updates, to };
    const guard = rule.guard && !isGuardSeen ? conjunction([rule.guard, renameTerm(rule.guard, twinOf)]) : rule.guard;
    return { kind: 'step', ...start, guard, updates, to };
  };

  for (const [routine, { rules }] of products) {
    for (const group of rulesByPoint(routine)) {
      const [first] = group;
      const { observes, site } = first;
      let from = 2 * first.from;
      if (observes.length > 0) {
        const same = conjunction(observes.map((term) => predicate(term, '==', renameTerm(term, twinOf))));
        const reason = first.kind === 'step' && first.event === 'reveal' ? 'excused' : 'difference';
        rules.push(
          { kind: 'stop', from, site, observes: [], reason, guard: negation(same) },
          { kind: 'step', from, site, observes: [], guard: same, updates: [], to: ++from },
        );
      }
      const isGuardSeen = group.every(
        (rule) =>
          rule.kind !== 'stop' || rule.reason === 'fault' || rule.reason === 'exit' || rule.reason === 'undefined',
      );
      for (const rule of group) rules.push(together(rule, from, isGuardSeen));
    }
  }
  return { globals: both(system.globals), routines: [...products.values()], twinOf };
}
