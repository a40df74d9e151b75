import type { BinaryOperator } from '../ir/expression';
import { formatValue } from '../ir/types';
import type { Point, Update } from './rule';
import { guardOf, updatesOf, type Cell, type Routine, type Rule, type RoutineSection, type System } from './system';
import type { Term } from './term';

const TIGHTEST_FIRST: readonly (readonly BinaryOperator[])[] = [
  ['*', '/', '%'],
  ['+', '-'],
  ['<<', '>>'],
  ['&'],
  ['^'],
  ['|'],
  ['==', '!=', '<', '<=', '>', '>='],
];
const OPERAND = -1;
const ANYWHERE = TIGHTEST_FIRST.length;

/** Writes the rules of a system in the paper's notation, frames included. */
export class RulePrinter {
  private readonly globalNames: ReadonlySet<string>;

  constructor(private readonly system: System) {
    this.globalNames = new Set(system.globals.map(({ name }) => name));
  }

  declarations(cells: readonly Cell[], section?: RoutineSection): string {
    const declare = (cell: Cell): string =>
      `${cell.type.name} ${this.name(cell, section)}${cell.length === undefined ? '' : `[${cell.length}]`}`;
    return cells.length > 0 ? cells.map(declare).join(', ') : 'none';
  }

  point(routine: Routine, point: Point): string {
    const { name, firstPoint } = sectionAt(routine, point);
    return `${name}.${point - firstPoint}`;
  }

  transition(routine: Routine, rule: Rule): string {
    return `⟨${this.point(routine, rule.from)}⟩ ↪ ⟨${this.target(routine, rule)}⟩`;
  }

  /** `x'` is a value after the rule, and `x''` a local of the caller that waits on the stack. */
  relation(routine: Routine, rule: Rule): string {
    const section = sectionAt(routine, rule.from);
    const guard = guardOf(rule);
    const parts = guard ? [this.term(guard, section)] : [];
    if (rule.kind === 'stop') return `{${parts[0]}}`;
    if (rule.kind === 'step' && rule.event)
      parts.push(`${rule.event}(${rule.observes.map((term) => this.term(term, section)).join(', ')})`);
    const targetSection = rule.kind === 'push' ? rule.callee.sections[0] : section;
    for (const update of updatesOf(rule)) parts.push(this.update(update, targetSection, section));
    const written = new Set(updatesOf(rule).map(({ variable }) => variable));
    const keep = (cell: Cell, primes: string): number =>
      parts.push(`${this.name(cell, section)}${primes} = ${this.name(cell, section)}`);
    for (const cell of this.system.globals) if (!written.has(cell)) keep(cell, "'");
    if (rule.kind === 'push') for (const cell of section.locals) keep(cell, "''");
    if (rule.kind === 'step') {
      const inScope = new Set(sectionAt(routine, rule.to).locals);
      for (const cell of section.locals) if (!written.has(cell) && inScope.has(cell)) keep(cell, "'");
    }
    return `{${parts.join(', ')}}`;
  }

  /** `loosest` is the loosest operator that needs no brackets here. */
  term(term: Term<Cell>, section?: RoutineSection, loosest = ANYWHERE): string {
    const part = (child: Term<Cell>, limit: number): string => this.term(child, section, limit);
    switch (term.kind) {
      case 'constant':
        return formatValue(term.value, term.type);
      case 'read':
        return this.name(term.variable, section);
      case 'element':
        return `${this.name(term.variable, section)}[${part(term.index, ANYWHERE)}]`;
      case 'unary':
        return `${term.operator}${part(term.operand, OPERAND)}`;
      case 'convert':
        return `${term.type.name}(${part(term.operand, ANYWHERE)})`;
      case 'binary': {
        const level = TIGHTEST_FIRST.findIndex((operators) => operators.includes(term.operator));
        const text = `${part(term.left, level)} ${term.operator} ${part(term.right, level - 1)}`;
        return level > loosest ? `(${text})` : text;
      }
      case 'conditional':
        return `(${part(term.condition, ANYWHERE)} ? ${part(term.whenTrue, ANYWHERE)} : ${part(term.whenFalse, ANYWHERE)})`;
    }
  }

  private target(routine: Routine, rule: Rule): string {
    switch (rule.kind) {
      case 'step':
        return this.point(routine, rule.to);
      case 'push':
        return `${this.point(rule.callee, 0)}, ${this.point(routine, rule.to)}`;
      case 'stop':
        return rule.reason;
      case 'pop':
        return 'ε';
    }
  }

  private update(
    { variable, index, values }: Update<Cell>,
    targetSection: RoutineSection,
    section: RoutineSection,
  ): string {
    const name = this.name(variable, targetSection);
    const list = values.map((value) => this.term(value, section)).join(', ');
    if (index) return `${name}' = ${name}[${this.term(index, section)} ↦ ${list}]`;
    if (variable.length === undefined) return `${name}' = ${list}`;
    return `${name}' = [${list}${values.length < variable.length ? ', …' : ''}]`;
  }

  /** A local that shares its name with another variable is told apart by its slot. */
  private name(cell: Cell, section?: RoutineSection): string {
    const isAmbiguous =
      cell.scope === 'local' &&
      (this.globalNames.has(cell.name) || section?.locals.some((other) => other !== cell && other.name === cell.name));
    return isAmbiguous ? cell.name.replace(/\*?$/, `#${cell.slot}$&`) : cell.name;
  }
}

export function sectionAt({ sections }: Routine, point: Point): RoutineSection {
  return sections.findLast(({ firstPoint }) => firstPoint <= point) ?? sections[0];
}
