import type { Obstacle } from '../ir/program';
import type { Site, Variable } from '../ir/expression';
import type { PlainRule, Point, RuleStart, StepRule, Update } from './rule';
import { negation, type Term } from './term';

export type Operand =
  | { readonly kind: 'value'; readonly values: readonly Term<Variable>[] }
  | { readonly kind: 'reference'; readonly variable: Variable; readonly site: Site };

/** Linking turns it into a push rule to `resume`, and a step from there that fetches the results. */
export interface CallRule extends RuleStart<Variable> {
  readonly kind: 'call';
  readonly callee: string;
  readonly operands: readonly Operand[];
  readonly result?: Variable;
  readonly resume: Point;
  readonly to: Point;
}

export type ProcedureRule = PlainRule<Variable> | CallRule;

/** A rule whose target is not known yet. */
export interface Exit {
  to: Point;
}

/** Emits rules in the order of the text, making control points as they are needed. */
export class RuleWriter {
  readonly rules: ProcedureRule[] = [];
  private pointCount = 0;
  private open: Exit[] = [];
  private point?: Point;
  private readonly observed: Term<Variable>[] = [];
  private readonly observedAt: Site[] = [];

  /** The point that the next rule starts from. */
  here(): Point {
    if (this.point === undefined) {
      this.point = this.pointCount++;
      for (const exit of this.open.splice(0)) exit.to = this.point;
    }
    return this.point;
  }

  /** Ends the current flow, and returns the rules that lead out of it. */
  leave(): Exit[] {
    return this.open.splice(0);
  }

  /** Like `leave`, for a `break` and its kin. They need a rule of their own only where none leads to them. */
  jump(site: Site): Exit[] {
    if (this.open.length === 0) this.step([], site);
    return this.leave();
  }

  /** Lets these rules lead to the next one. */
  join(exits: readonly Exit[]): void {
    for (const exit of exits) this.open.push(exit);
  }

  observe(term: Term<Variable>, site: Site): void {
    if (term.kind === 'constant') return;
    this.observed.push(term);
    this.observedAt.push(site);
  }

  step(updates: readonly Update<Variable>[], site: Site): void {
    this.open.push(this.emitStep(this.start(site), undefined, updates));
  }

  event(event: 'output' | 'reveal', shown: readonly Term<Variable>[], site: Site): void {
    if (this.observed.length > 0) this.step([], site);
    const start = { ...this.start(site), observes: shown, observedAt: shown.map(() => site) };
    const rule: StepRule<Variable> = { kind: 'step', ...start, updates: [], event, to: -1 };
    this.rules.push(rule);
    this.open.push(rule);
  }

  /** The guard is on these two rules alone: the rules after them may change its variables. */
  branch(condition: Term<Variable>, site: Site, observedAt = site): [whenTrue: Exit[], whenFalse: Exit[]] {
    this.observe(condition, observedAt);
    const start = this.start(site);
    return [[this.emitStep(start, condition, [])], [this.emitStep(start, negation(condition), [])]];
  }

  /** Stops unless `condition` holds. */
  require(condition: Term<Variable>, site: Site, reason: Obstacle = 'fault'): void {
    const start = this.start(site);
    this.open.push(this.emitStep(start, condition, []));
    this.rules.push({ kind: 'stop', ...start, reason, guard: negation(condition) });
  }

  call(callee: string, operands: readonly Operand[], result: Variable | undefined, site: Site): void {
    const rule: CallRule = {
      kind: 'call',
      ...this.start(site),
      callee,
      operands,
      result,
      resume: this.pointCount++,
      to: -1,
    };
    this.rules.push(rule);
    this.open.push(rule);
  }

  pop(site: Site): void {
    this.rules.push({ kind: 'pop', ...this.start(site) });
  }

  private start(site: Site): RuleStart<Variable> {
    const from = this.here();
    this.point = undefined;
    return { from, site, observes: this.observed.splice(0), observedAt: this.observedAt.splice(0) };
  }

  private emitStep(
    start: RuleStart<Variable>,
    guard: Term<Variable> | undefined,
    updates: readonly Update<Variable>[],
  ): Exit {
    const rule: StepRule<Variable> = { kind: 'step', ...start, guard, updates, to: -1 };
    this.rules.push(rule);
    return rule;
  }
}
