// Links the rules of single procedures into one pushdown system, starting from `main`. A callee is cloned for each way
// in which its references alias globals.
import type { Poll } from '../support/budget';
import type { Site, Variable } from '../ir/expression';
import { transitiveUnion } from '../support/graph';
import { lookup, memoize } from '../support/lookup';
import { MAIN, type Procedure, type Program } from '../ir/program';
import type { ProcedureRules } from './derive';
import { renamePlainRule, termsOfUpdate, type Update } from './rule';
import type { CallRule } from './rule-writer';
import type { Cell, Routine, Rule, System } from './system';
import { forEachRead, readAll, renameTerm } from './term';

/** For each parameter, the global that stands in its place, if any: the paper's `[l/x2]S`. */
type Aliases = readonly (Cell | undefined)[];

interface Instance {
  readonly routine: Routine;
  /** For each local that the caller gets back, the result variable that carries it. */
  readonly carriers: ReadonlyMap<number, Cell>;
}

export interface LinkOptions {
  readonly poll?: Poll;
  /** Adds each procedure as it is written, whether or not `main` calls it so. */
  readonly everyProcedure?: boolean;
}

/**
 * Joins the procedures that `main` reaches into one system. A reference is copied in, and back through a result
 * variable, unless it has an alias in the callee: then the callee is specialised for that global.
 */
export function link(
  program: Program,
  rulesOf: (procedure: Procedure) => ProcedureRules,
  options: LinkOptions = {},
): System {
  return new Linker(program, rulesOf).finish(options);
}

class Linker {
  private readonly globals: Map<string, Cell>;
  private readonly instances = new Map<string, Instance>();
  private namedGlobals?: Map<string, ReadonlySet<string>>;

  constructor(
    private readonly program: Program,
    private readonly rulesOf: (procedure: Procedure) => ProcedureRules,
  ) {
    this.globals = new Map(
      program.globals.map(({ name, type, length }) => [name, { name, type, length, scope: 'global' }]),
    );
  }

  finish({ poll, everyProcedure }: LinkOptions): System {
    this.instance(MAIN, []);
    if (everyProcedure) for (const name of this.program.procedures.keys()) this.instance(name, []);
    // The iterator also visits the instances that are added on the way.
    for (const instance of this.instances.values()) {
      poll?.();
      this.fill(instance);
    }
    return {
      globals: [...this.globals.values()],
      routines: [...this.instances.values()].map(({ routine }) => routine),
    };
  }

  private instance(callee: string, aliases: Aliases): Instance {
    const procedure = lookup(this.program.procedures, callee);
    const substitutions = aliases.flatMap((global, slot) =>
      global ? [`${global.name}/${procedure.locals[slot].name}`] : [],
    );
    const name = substitutions.length > 0 ? `${callee}[${substitutions.join(',')}]` : callee;
    return memoize(this.instances, name, () => {
      const derived = this.rulesOf(procedure);
      const cells = derived.locals.map(
        ({ name, type, length }, slot): Cell => aliases[slot] ?? { name, type, length, slot, scope: 'local' },
      );
      const carriers = new Map<number, Cell>();
      cells.forEach(({ type, length, scope, name: local }, slot) => {
        const isResult = slot === derived.result?.slot;
        if (!isResult && !(procedure.parameters[slot]?.byReference && scope === 'local')) return;
        carriers.set(slot, { name: isResult ? `RT.${name}` : `RT.${name}.${local}`, type, length, scope: 'result' });
      });
      const isLocal = (cell: Cell): boolean => cell.scope === 'local';
      const routine: Routine = {
        procedure,
        derivation: derived,
        cells,
        sections: [{ name, firstPoint: 0, locals: cells.filter(isLocal) }],
        parameters: cells.slice(0, procedure.parameters.length).filter(isLocal),
        results: [...carriers.values()],
        rules: [],
        exit: carriers.size > 0 ? derived.exit + 1 : derived.exit,
      };
      return { routine, carriers };
    });
  }

  private fill({ routine, carriers }: Instance): void {
    const { derivation: derived, cells } = routine;
    const resolve = ({ slot, name }: Variable): Cell => (slot === undefined ? lookup(this.globals, name) : cells[slot]);
    for (const rule of derived.rules) {
      if (rule.kind === 'call') routine.rules.push(...this.linkCall(rule, resolve));
      else if (rule.kind === 'pop' && carriers.size > 0) {
        const updates = [...carriers].map(([slot, carrier]) => copy(carrier, cells[slot], rule.site));
        routine.rules.push(
          { kind: 'step', from: rule.from, site: rule.site, observes: [], updates, to: routine.exit },
          { kind: 'pop', from: routine.exit, site: rule.site, observes: [] },
        );
      } else routine.rules.push(renamePlainRule(rule, resolve));
    }
  }

  private linkCall(call: CallRule, resolve: (variable: Variable) => Cell): Rule[] {
    const { from, resume, to, site } = call;
    const referenced = call.operands.map((operand) =>
      operand.kind === 'reference' ? resolve(operand.variable) : undefined,
    );
    const aliases = referenced.map((cell) => {
      if (cell?.scope !== 'global') return undefined;
      const passedTwice = referenced.indexOf(cell) !== referenced.lastIndexOf(cell);
      return passedTwice || this.globalsNamedBy(call.callee).has(cell.name) ? cell : undefined;
    });
    const { routine, carriers } = this.instance(call.callee, aliases);
    const { derivation: derived, cells } = routine;
    const passed: Update<Cell>[] = [];
    const fetched: Update<Cell>[] = [];
    call.operands.forEach((operand, slot) => {
      if (operand.kind === 'value') {
        passed.push({ variable: cells[slot], values: operand.values.map((term) => renameTerm(term, resolve)), site });
      } else if (!aliases[slot]) {
        passed.push(copy(cells[slot], resolve(operand.variable), operand.site));
        fetched.push(copy(resolve(operand.variable), lookup(carriers, slot), operand.site));
      }
    });
    if (call.result && derived.result?.slot !== undefined) {
      fetched.push(copy(resolve(call.result), lookup(carriers, derived.result.slot), site));
    }
    const observes = call.observes.map((term) => renameTerm(term, resolve));
    return [
      { kind: 'push', from, site, observes, observedAt: call.observedAt, callee: routine, updates: passed, to: resume },
      { kind: 'step', from: resume, site, observes: [], updates: fetched, to },
    ];
  }

  /** The globals that a procedure, or anything that it calls, mentions. */
  private globalsNamedBy(callee: string): ReadonlySet<string> {
    if (!this.namedGlobals) {
      const names = [...this.program.procedures.keys()];
      const indices = new Map(names.map((name, index) => [name, index]));
      const derived = [...this.program.procedures.values()].map(this.rulesOf);
      const calls = derived.map(({ rules }) =>
        rules.flatMap((rule) => (rule.kind === 'call' ? [lookup(indices, rule.callee)] : [])),
      );
      const unions = transitiveUnion(calls, (index) => globalsMentioned(derived[index]));
      this.namedGlobals = new Map(names.map((name, index) => [name, unions[index]]));
    }
    return lookup(this.namedGlobals, callee);
  }
}

function copy(target: Cell, source: Cell, site: Site): Update<Cell> {
  return { variable: target, values: readAll(source, site), site };
}

function globalsMentioned({ rules }: ProcedureRules): Set<string> {
  const names = new Set<string>();
  const note = ({ name, slot }: Variable): void => void (slot === undefined && names.add(name));
  for (const rule of rules) {
    for (const term of rule.observes) forEachRead(term, note);
    if ('guard' in rule && rule.guard) forEachRead(rule.guard, note);
    for (const update of rule.kind === 'step' ? rule.updates : []) {
      note(update.variable);
      for (const term of termsOfUpdate(update)) forEachRead(term, note);
    }
    for (const operand of rule.kind === 'call' ? rule.operands : []) {
      if (operand.kind === 'reference') note(operand.variable);
      else for (const term of operand.values) forEachRead(term, note);
    }
  }
  return names;
}
