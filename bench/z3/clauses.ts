import { sizeOf } from '../../server/src/ir/expression';
import { lookup } from '../../server/src/support/lookup';
import { analyseLiveness, type Liveness } from '../../server/src/pushdown/liveness';
import { ENTRY, type Point } from '../../server/src/pushdown/rule';
import { rulesByPoint } from '../../server/src/pushdown/system';
import type { Cell, PushRule, Routine, System } from '../../server/src/pushdown/system';
import { Block, type Path, START } from './block';
import { apply, sortOf, type Values } from './terms';

/** Can a run from an admitted state stop at a `difference` rule, or finish in a bad state? */
export interface Question {
  /** Keeps its predicates apart from those of other questions. */
  readonly name: string;
  readonly system: System;
  readonly constantOf: (cell: Cell) => readonly bigint[] | undefined;
  readonly admitted: (values: Values) => string;
  readonly end?: { readonly observed: readonly Cell[]; readonly isBad: (values: Values) => string };
}

/** Cells, and the values to give a predicate for them. */
type Arguments = readonly [cells: readonly Cell[], values: Values];

/** SMT-LIB commands that have a model if the answer is no. */
export function clausesFor(question: Question): string[] {
  return new ClauseWriter(question).write();
}

/**
 * A routine has a predicate for its summary, one for the inputs that lead to a difference, and one at each loop head
 * and after each call. Those take the routine's inputs and the live variables. The code between them is merged.
 */
class ClauseWriter {
  private readonly declarations = new Map<string, string>();
  private readonly clauses: string[] = [];
  private readonly liveness: ReadonlyMap<Routine, Liveness>;
  private readonly main: Routine;
  private readonly findsDifferences: boolean;

  constructor(private readonly question: Question) {
    const { routines } = question.system;
    this.liveness = analyseLiveness(question.system, question.end?.observed ?? []);
    this.main = routines[0];
    this.findsDifferences = routines.some(({ rules }) =>
      rules.some((rule) => rule.kind === 'stop' && rule.reason === 'difference'),
    );
  }

  write(): string[] {
    for (const routine of this.question.system.routines) {
      const cuts = cutPoints(routine);
      this.writeBlock(routine, undefined, cuts);
      for (const cut of cuts) this.writeBlock(routine, cut, cuts);
    }
    return [...this.declarations.values(), ...this.clauses];
  }

  /** From a cut point, or else from the routine's entry, to the next cut points. */
  private writeBlock(routine: Routine, start: Point | undefined, cuts: ReadonlySet<Point>): void {
    const { constantOf, admitted, end } = this.question;
    const liveness = lookup(this.liveness, routine);
    const isMain = routine === this.main;
    const block = new Block(constantOf);
    const initial = block.valuesOn(START);
    const remembered = isMain ? [] : liveness.inputs;
    const onEntry = new Map(remembered.map((cell) => [cell, start === undefined ? initial(cell) : block.fresh(cell)]));
    const inputs: Arguments = [remembered, (cell) => lookup(onEntry, cell)];
    const at = (point: Point, path: Path): string =>
      this.atom(routine, `at${point}`, inputs, [liveness.dying(point), block.valuesOn(path)]);
    const differs = (): string => (isMain ? 'false' : this.atom(routine, 'differs', inputs));
    const imply = (conditions: string[], head: string): void => void this.clauses.push(block.clause(conditions, head));
    if (start !== undefined) block.premises.push(at(start, START));
    else if (isMain) block.premises.push(admitted(initial));

    const rules = rulesByPoint(routine);
    const arrivals = rules.map((): Path[] => []);
    const leave = (path: Path, point: Point): void => {
      for (const rule of rules[point]) {
        if (rule.kind === 'step') arrivals[rule.to].push(block.follow(path, rule.guard, rule.updates));
        if (rule.kind === 'stop' && rule.reason === 'difference') {
          imply([block.follow(path, rule.guard, []).condition], differs());
        }
        if (rule.kind !== 'push') continue;
        const { passed, summary, returned } = this.call(block, path, rule);
        imply([path.condition, summary], at(rule.to, returned));
        if (this.findsDifferences) imply([path.condition, this.atom(rule.callee, 'differs', passed)], differs());
      }
    };
    const finish = (path: Path): void => {
      const values = block.valuesOn(path);
      if (!isMain) imply([path.condition], this.atom(routine, 'summary', inputs, [liveness.outputs, values]));
      else if (end) imply([path.condition, end.isBad(values)], 'false');
    };
    const merged = (point: Point): Path => block.merge(arrivals[point], liveness.dying(point));

    if (start === undefined) arrivals[ENTRY].push(START);
    for (let point = start ?? ENTRY; point <= routine.exit; point++) {
      if (point !== start && (cuts.has(point) || arrivals[point].length === 0)) continue;
      (point === routine.exit ? finish : leave)(point === start ? START : merged(point), point);
    }
    for (const cut of cuts) {
      if (arrivals[cut].length === 0) continue;
      const path = merged(cut);
      imply([path.condition], at(cut, path));
    }
  }

  private call(block: Block, path: Path, rule: PushRule): { passed: Arguments; summary: string; returned: Path } {
    const { inputs, outputs } = lookup(this.liveness, rule.callee);
    const passed: Arguments = [inputs, block.valuesOn(block.follow(path, undefined, rule.updates))];
    const results = outputs.map((cell) => [cell, block.fresh(cell)] as const);
    const returned = { condition: path.condition, written: new Map([...path.written, ...results]) };
    const summary = this.atom(rule.callee, 'summary', passed, [outputs, block.valuesOn(returned)]);
    return { passed, summary, returned };
  }

  private atom(routine: Routine, role: string, ...groups: Arguments[]): string {
    const { name, system, constantOf } = this.question;
    const predicate = `${name}_routine${system.routines.indexOf(routine)}_${role}`;
    const variables = groups.flatMap(([cells, values]) =>
      cells.filter((cell) => !constantOf(cell)).map((cell) => ({ cell, words: values(cell) })),
    );
    const sorts = variables.flatMap(({ cell }) => new Array<string>(sizeOf(cell)).fill(sortOf(cell.type)));
    this.declarations.set(predicate, `(declare-fun ${predicate} (${sorts.join(' ')}) Bool)`);
    return apply(
      predicate,
      variables.flatMap(({ words }) => words),
    );
  }
}

/** Where calls return and loops go back to. Every other rule leads to a later point. */
function cutPoints({ rules, exit }: Routine): Set<Point> {
  return new Set(
    rules.flatMap((rule) => {
      const isCut = rule.kind === 'push' || (rule.kind === 'step' && rule.to <= rule.from && rule.from !== exit);
      return isCut ? [rule.to] : [];
    }),
  );
}
