import type { Poll } from '../support/budget';
import { observersOf, type Observer } from '../ir/policy';
import { spanOf, type Global, type Program, type Property } from '../ir/program';
import type { Composition, Product } from '../pushdown/compose';
import { RulePrinter, sectionAt } from '../pushdown/print';
import { ruleCount, type Cell, type Routine, type System } from '../pushdown/system';
import { renameTerm, type Term } from '../pushdown/term';
import { productOf } from '../engines/symbolic/self-composition';
import { Subject } from '../engines/subject';
import { goalsOf, type Goal } from '../engines/goal';
import { memoize } from '../support/lookup';
import { firstLogFor, needsLog } from './events';

/** What a formula says of two alike runs. */
interface Claim {
  readonly property: Property;
  readonly sinks: readonly Global[];
  /** A run that finishes counts only if it leaves this true. */
  readonly given?: Global;
}

type Formulas = (product: Product, printer: RulePrinter) => string[];

/** The symbolic pushdown system as text; with a composition, each composed one and its formulas. */
export function listRules(program: Program, composition?: Composition, poll: Poll = () => undefined): string {
  const subject = new Subject(program, undefined, poll);
  const goals = goalsOf(program);
  // The lockstep product has rules of its own for events.
  const logged = composition && program.policy.property !== 'ct' ? goals.filter((goal) => needsLog(subject, goal)) : [];
  const plain = goals.filter((goal) => !logged.includes(goal));
  const groups = new Map<string, Goal[]>();
  for (const goal of logged) memoize(groups, `${goal.kind} for ${goal.observer.level}`, () => []).push(goal);
  const ofProgram = (product: Product, printer: RulePrinter): string[] =>
    observersOf(program)
      .filter((observer) => logged.length === 0 || plain.some((goal) => goal.observer === observer))
      .map((observer) => {
        const isLogged = (kind: Goal['kind']): boolean =>
          logged.some((goal) => goal.observer === observer && goal.kind === kind);
        const property = isLogged('termination') ? 'ti' : program.policy.property;
        return formula(subject, product, printer, observer, { property, sinks: [...observer.sees] });
      });
  return [
    ...(logged.length === 0 || plain.length > 0 ? listSystem(subject, composition, poll, ofProgram) : []),
    ...[...groups].flatMap(([title, asked]) => {
      const log = firstLogFor(subject, asked[0], poll);
      const own = asked.map((goal) => log.goalFor(goal));
      const [first] = own;
      const claim: Claim = {
        property: first.kind === 'termination' ? 'ts' : 'ti',
        sinks: own.flatMap((goal) => (goal.kind === 'value' ? goal.sink : [])),
        given: first.kind === 'termination' ? first.given : undefined,
      };
      const formulas: Formulas = (product, printer) => [formula(log.subject, product, printer, first.observer, claim)];
      return [`${title}, with the events in a log`, ...listSystem(log.subject, composition, poll, formulas)];
    }),
  ].join('\n');
}

function listSystem(subject: Subject, composition: Composition | undefined, poll: Poll, formulas: Formulas): string[] {
  const { program } = subject;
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
    ...(product ? ['', ...formulas(product, printer)] : []),
    '',
  ];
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

function formula(
  subject: Subject,
  product: Product,
  printer: RulePrinter,
  { level, sees, releases }: Observer,
  { property, sinks, given }: Claim,
): string {
  const [main] = product.routines;
  const [middle, end] = [main.sections[main.sections.length - 1].firstPoint, main.exit].map((point) =>
    printer.point(main, point),
  );
  const all = (parts: readonly string[]): string => (parts.length > 0 ? `(${parts.join(' ∧ ')})` : 'true');
  const copies = (term: Term<Cell>): string[] =>
    [term, renameTerm(term, product.twinOf)].map((copy) => `(${printer.term(copy)})`);
  const agree = (globals: Iterable<Global>): string[] => [...globals].map(({ name }) => `${name} = ${name}*`);
  const premise = all([
    ...agree(sees),
    ...releases.map((clause) => copies(subject.termOf(clause)).join(' = ')),
    ...subject.program.policy.assumptions.flatMap((clause) => copies(subject.termOf(clause))),
  ]);
  const values = `G(${end} ⇒ ${all(agree(sinks))})`;
  const conclusion = {
    ti: values,
    ts: given ? `(F (${middle} ∧ ${given.name}) ⇒ F ${end})` : `${values} ∧ (F ${middle} ⇒ F ${end})`,
    ct: 'G ¬difference',
  }[property];
  return `LTL for observer ${level}: ${premise} ⇒ ${conclusion}`;
}
