import type { Observer } from '../../server/src/ir/policy';
import type { Program } from '../../server/src/ir/program';
import type { Product } from '../../server/src/pushdown/compose';
import type { Cell } from '../../server/src/pushdown/system';
import { goalsOf } from '../../server/src/engines/goal';
import { productOf } from '../../server/src/engines/symbolic/self-composition';
import { Subject } from '../../server/src/engines/subject';
import { clausesFor, type Question } from './clauses';
import { all, encode, equalities, literal, type Values } from './terms';

/**
 * The self-composed program as Horn clauses that are satisfiable if and only if it is secure.
 * There are none for `ts`: they can say what no run reaches, but not that a run finishes.
 */
export function hornClauses(program: Program): string | undefined {
  if (program.policy.property === 'ts') return undefined;
  const subject = new Subject(program);
  // Where both runs share a procedure, what Z3 learns of its summary serves both.
  const system = productOf(subject, 'contracted');
  const goals = goalsOf(program);
  const questions = [...new Set(goals.map(({ observer }) => observer))].map((observer, index): Question => {
    const sinks = goals
      .flatMap((goal) => (goal.kind === 'value' && goal.observer === observer ? [subject.cellOf(goal.sink)] : []))
      .filter((sink) => subject.written.has(sink));
    const isBad = (values: Values): string => `(not ${agree(system, sinks, values)})`;
    return {
      name: `observer${index}`,
      system,
      constantOf: (cell) => subject.constants.get(cell.original ?? cell),
      admitted: (values) => alike(subject, system, observer, values),
      end: sinks.length > 0 ? { observed: [...sinks, ...sinks.map(system.twinOf)], isBad } : undefined,
    };
  });
  return questions.flatMap(clausesFor).join('\n');
}

function agree({ twinOf }: Product, cells: readonly Cell[], values: Values): string {
  return all(cells.flatMap((cell) => equalities(values(cell), values(twinOf(cell)))));
}

/** Both initial states are admitted, and the observer cannot tell them apart. */
function alike(subject: Subject, product: Product, { sees, releases }: Observer, first: Values): string {
  const { globals, policy } = subject.program;
  const second: Values = (cell) => first(product.twinOf(cell));
  const admitted = (values: Values): string[] => [
    ...globals.flatMap((global) => {
      const initial = global.initial?.map((value) => literal(value, global.type)) ?? [];
      return equalities(initial, values(subject.cellOf(global)));
    }),
    ...policy.assumptions.map((clause) => encode(subject.termOf(clause), values)),
  ];
  const seen = [...sees].map((global) => subject.cellOf(global));
  const released = (values: Values): string[] => releases.map((clause) => encode(subject.termOf(clause), values));
  return all([
    ...admitted(first),
    ...admitted(second),
    agree(product, seen, first),
    ...equalities(released(first), released(second)),
  ]);
}
