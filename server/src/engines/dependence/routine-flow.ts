// Forward dataflow within one routine: which of its inputs each variable may depend on. Implicit flows follow control
// dependence, and a call applies its callee's summary.
import type { Poll } from '../../support/budget';
import type { Site } from '../../ir/expression';
import { lookup } from '../../support/lookup';
import { Worklist } from '../../support/worklist';
import { controllersOf } from '../../pushdown/control';
import { loopsOf } from '../../pushdown/loops';
import { ENTRY, termsOfUpdate, type Point, type Update } from '../../pushdown/rule';
import {
  forEachReadOf,
  guardOf,
  rulesByPoint,
  type Cell,
  type PushRule,
  type Routine,
  type Rule,
} from '../../pushdown/system';
import { forEachRead, type Term } from '../../pushdown/term';
import { CALLING_CONTEXT, keyOf, sourceAt, substitute, type Sources, type Summary } from './summary';

export interface Callees {
  summaryOf(callee: Routine): Summary;
  isRecursive(caller: Routine, callee: Routine): boolean;
}

/** Told what each use of a variable, and each call, may depend on. It may be told more of the same place later. */
export interface FlowListener {
  onVariable(cell: Cell, site: Site, sources: Sources): void;
  onCall(rule: PushRule, context: Sources, inputs: readonly Sources[]): void;
}

/** What each variable may depend on, by its position in `RoutineFlow.positions`. */
type SourcesByVariable = Sources[];

/** Follows explicit and implicit flows through one routine, point by point. An array counts as one variable. */
export class RoutineFlow {
  private readonly positions = new Map<string, number>();
  private readonly inputs: readonly string[];
  private readonly outputs: readonly string[];
  private readonly controllers: readonly Point[][];
  /** For each branch, what its decision and its being reached may depend on. */
  private readonly decisions = new Map<Point, Sources>();
  private decisionChanges = 0;
  private readonly pending = new Map<Point, SourcesByVariable>();
  private readonly worklist = new Worklist();
  private termination = 0n;
  private timing = 0n;
  private output = 0n;

  constructor(
    private readonly routine: Routine,
    private readonly callees: Callees,
    private readonly listener?: FlowListener,
  ) {
    const [used, written] = [new Set<string>(), new Set<string>()];
    const called = new Set<Routine>();
    for (const rule of routine.rules) {
      forEachReadOf(rule, (cell) => cell.scope === 'global' && used.add(cell.name));
      for (const term of rule.observes) forEachRead(term, (cell) => cell.scope === 'global' && used.add(cell.name));
      if (rule.kind === 'push') called.add(rule.callee);
      else if (rule.kind === 'step')
        for (const { variable } of rule.updates) if (variable.scope === 'global') written.add(variable.name);
    }
    for (const callee of called) {
      const { inputs, outputs } = callees.summaryOf(callee);
      for (const key of inputs.slice(callee.parameters.length)) (outputs.has(key) ? written : used).add(key);
    }
    this.inputs = [...routine.parameters.map(keyOf), ...[...new Set([...used, ...written])].sort()];
    this.outputs = [...written, ...routine.results.map(keyOf)];
    this.controllers = controllersOf(routine);
  }

  summarise(poll?: Poll): Summary {
    const { routine, worklist, pending } = this;
    const rules = rulesByPoint(routine);
    const heads = new Map(
      [...loopsOf(routine).keys()].map((head) => [head, { seen: [] as SourcesByVariable, changes: -1 }]),
    );
    const final: SourcesByVariable = [];
    this.reach(
      ENTRY,
      this.inputs.map((key) => sourceAt(this.positionOf(key))),
    );
    for (let point = worklist.take(); point !== undefined; point = worklist.take()) {
      poll?.();
      let environment = lookup(pending, point);
      pending.delete(point);
      const control = this.controllers[point].reduce(
        (sources, branch) => sources | (this.decisions.get(branch) ?? 0n),
        CALLING_CONTEXT,
      );
      const head = heads.get(point);
      if (head) {
        this.termination |= control;
        if (!join(head.seen, environment) && head.changes === this.decisionChanges) continue;
        head.changes = this.decisionChanges;
        environment = head.seen.slice();
      }
      if (point === routine.exit) join(final, environment);
      else this.apply(rules[point], environment, control);
    }
    const outputs = new Map(this.outputs.map((key) => [key, final[this.positionOf(key)] ?? 0n]));
    return { inputs: this.inputs, outputs, termination: this.termination, timing: this.timing, output: this.output };
  }

  private apply(rules: readonly Rule[], environment: SourcesByVariable, control: Sources): void {
    const [first, second] = rules;
    const observed = this.sourcesOf(first.observes, environment);
    const event = first.kind === 'step' && first.event;
    if (event !== 'reveal') this.timing |= observed;
    if (event) this.output |= event === 'output' ? control | observed : control;
    const guard = guardOf(first);
    const decision = guard ? control | this.sourcesOf([guard], environment) : control;
    if (second?.kind === 'stop') this.termination |= decision;
    if (second?.kind === 'step') {
      const known = this.decisions.get(first.from) ?? 0n;
      if ((known | decision) !== known) this.decisionChanges++;
      this.decisions.set(first.from, known | decision);
      this.reach(second.to, environment.slice());
    }
    if (first.kind === 'push') this.call(first, environment, control);
    else if (first.kind === 'step') this.assign(first.updates, environment, control);
    if ('to' in first) this.reach(first.to, environment);
  }

  private assign(updates: readonly Update<Cell>[], environment: SourcesByVariable, control: Sources): void {
    const values = updates.map((update) => this.sourcesOf(termsOfUpdate(update), environment) | control);
    updates.forEach(({ variable, index, site }, at) => {
      const position = this.positionOf(keyOf(variable));
      environment[position] = index ? values[at] | (environment[position] ?? 0n) : values[at];
      this.listener?.onVariable(variable, site, environment[position]);
    });
  }

  private call(rule: PushRule, environment: SourcesByVariable, control: Sources): void {
    const summary = this.callees.summaryOf(rule.callee);
    const passed = new Map(
      rule.updates.map(({ variable, values }) => [keyOf(variable), this.sourcesOf(values, environment)]),
    );
    const inputs = summary.inputs.map((key) => passed.get(key) ?? environment[this.positionOf(key)] ?? 0n);
    for (const [key, sources] of summary.outputs)
      environment[this.positionOf(key)] = substitute(sources, control, inputs);
    this.termination |= substitute(summary.termination, control, inputs);
    if (this.callees.isRecursive(this.routine, rule.callee)) this.termination |= control;
    this.timing |= substitute(summary.timing, 0n, inputs);
    this.output |= substitute(summary.output, control, inputs);
    this.listener?.onCall(rule, control, inputs);
  }

  private sourcesOf(terms: readonly Term<Cell>[], environment: SourcesByVariable): Sources {
    let union = 0n;
    for (const term of terms) {
      forEachRead(term, (cell, site) => {
        const sources = environment[this.positionOf(keyOf(cell))] ?? 0n;
        this.listener?.onVariable(cell, site, sources);
        union |= sources;
      });
    }
    return union;
  }

  private reach(point: Point, environment: SourcesByVariable): void {
    const waiting = this.pending.get(point);
    if (waiting) join(waiting, environment);
    else this.pending.set(point, environment);
    this.worklist.add(point);
  }

  private positionOf(key: string): number {
    let position = this.positions.get(key);
    if (position === undefined) this.positions.set(key, (position = this.positions.size));
    return position;
  }
}

/** Returns whether `target` grew. */
function join(target: SourcesByVariable, other: SourcesByVariable): boolean {
  let grew = false;
  other.forEach((sources, position) => {
    const known = target[position] ?? 0n;
    if (sources === known || (known | sources) === known) return;
    target[position] = known | sources;
    grew = true;
  });
  return grew;
}
