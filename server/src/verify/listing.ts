import type { Poll } from '../support/budget';
import { observersOf } from '../ir/policy';
import { spanOf, type Program } from '../ir/program';
import type { Composition, Product } from '../pushdown/compose';
import { RulePrinter, sectionAt } from '../pushdown/print';
import { ruleCount, type Cell, type Routine, type System } from '../pushdown/system';
import { renameTerm, type Term } from '../pushdown/term';
import { productOf } from '../engines/symbolic/self-composition';
import { Subject } from '../engines/subject';

/** The symbolic pushdown system as text; with a composition, the composed one and its formula. */
export function listRules(program: Program, composition?: Composition, poll?: Poll): string {
  const subject = new Subject(program, undefined, poll);
  const product = composition && productOf(subject, composition);
  const system: System = product ?? subject.system;
  const printer = new RulePrinter(system);
  const results = [...new Set(system.routines.flatMap((routine) => routine.results))];
  const form = program.policy.property === 'ct' ? 'lockstep product' : `${composition} self-composition`;
  return [
    `${product ? form : 'symbolic pushdown system'}, width ${program.width}: ${ruleCount(system)} rules`,
    `globals: ${printer.declarations(system.globals)}`,
    ...(results.length > 0 ? [`RT: ${printer.declarations(results)}`] : []),
    `start: ⟨${printer.point(system.routines[0], 0)}⟩`,
    ...system.routines.flatMap((routine) => listRoutine(program, routine, printer, poll)),
    ...(product ? ['', ...formulas(subject, product, printer)] : []),
    '',
  ].join('\n');
}

function listRoutine(program: Program, routine: Routine, printer: RulePrinter, poll?: Poll): string[] {
  return routine.sections.flatMap((section) => {
    const rules = routine.rules.filter(({ from }) => sectionAt(routine, from) === section);
    const transitions = rules.map((rule) => printer.transition(routine, rule));
    const width = transitions.reduce((most, { length }) => Math.max(most, length), 0);
    const lines = rules.map((rule, index) => {
      poll?.();
      const { line } = program.source.locate(spanOf(routine.procedure, rule.site));
      return `  ${`line ${line}`.padEnd(9)} ${transitions[index].padEnd(width)}  ${printer.relation(routine, rule)}`;
    });
    return ['', `${section.name}, locals: ${printer.declarations(section.locals, section)}`, ...lines];
  });
}

function formulas(subject: Subject, product: Product, printer: RulePrinter): string[] {
  const { policy } = subject.program;
  const [main] = product.routines;
  const end = printer.point(main, main.exit);
  const all = (parts: readonly string[]): string => (parts.length > 0 ? `(${parts.join(' ∧ ')})` : 'true');
  const copies = (term: Term<Cell>): string[] =>
    [term, renameTerm(term, product.twinOf)].map((copy) => `(${printer.term(copy)})`);
  return observersOf(subject.program).map(({ level, sees, releases }) => {
    const agree = [...sees].map(({ name }) => `${name} = ${name}*`);
    const premise = all([
      ...agree,
      ...releases.map((clause) => copies(subject.termOf(clause)).join(' = ')),
      ...policy.assumptions.flatMap((clause) => copies(subject.termOf(clause))),
    ]);
    const values = `G(${end} ⇒ ${all(agree)})`;
    const conclusion = {
      ti: values,
      ts: `${values} ∧ (F ${printer.point(main, main.sections[main.sections.length - 1].firstPoint)} ⇒ F ${end})`,
      ct: 'G ¬difference',
    }[policy.property];
    return `LTL for observer ${level}: ${premise} ⇒ ${conclusion}`;
  });
}
