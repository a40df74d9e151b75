import type { Span } from '../support/source';
import type { AccessProblem } from './access';
import { known, read } from './build';
import type { Expression, Site, Variable } from './expression';
import type { Statement } from './program';
import type { ScalarType } from './types';

/** The statements, locals and sites of one procedure, as they are made. */
export class Builder {
  readonly locals: Variable[] = [];
  readonly sites: Span[] = [];
  statements: Statement[] = [];
  private readonly siteNumbers = new Map<Span, Site>();
  private readonly temporaries = new Set<Variable>();

  /** These sites keep their numbers. */
  constructor(sites: readonly Span[]) {
    for (const span of sites) this.siteNumbers.set(span, this.sites.push(span) - 1);
  }

  site(at: Span): Site {
    let site = this.siteNumbers.get(at);
    if (site === undefined) this.siteNumbers.set(at, (site = this.sites.push(at) - 1));
    return site;
  }

  emit(statement: Statement): void {
    this.statements.push(statement);
  }

  emitAll(statements: readonly Statement[]): void {
    for (const statement of statements) this.emit(statement);
  }

  /** Keeps what `work` emits apart. */
  capture(work: () => void): Statement[] {
    const outer = this.statements;
    const inner = (this.statements = []);
    try {
      work();
    } finally {
      this.statements = outer;
    }
    return inner;
  }

  newLocal(variable: Omit<Variable, 'slot'>): Variable {
    const local = { slot: this.locals.length, ...variable };
    this.locals.push(local);
    return local;
  }

  /** It must be assigned once only, each time that its expression is evaluated. */
  temporary(type: ScalarType): Variable {
    const variable = this.newLocal({ name: `$t${this.locals.length}`, type, isInternal: true });
    this.temporaries.add(variable);
    return variable;
  }

  assign(target: Variable, value: Expression, at: Span, index?: Expression, targetAt = at): void {
    this.emit({ kind: 'assign', target, index, value, site: this.site(at), targetSite: this.site(targetAt) });
  }

  /** Gives every element the value. */
  fill(target: Variable, value: Expression, at: Span): void {
    this.emit({ kind: 'declare', target, values: [value], site: this.site(at), targetSite: this.site(at) });
  }

  /** Evaluates it here, to a value that no later statement changes. */
  frozen(value: Expression): Expression {
    if (this.isFrozen(value)) return value;
    const target = this.temporary(value.type);
    this.emit({ kind: 'assign', target, value, site: value.site, targetSite: value.site });
    return read(target, value.site);
  }

  /** A form that is cheap to repeat. */
  simple(value: Expression): Expression {
    const isSimple = value.kind === 'read' || (isConstantStep(value) && value.pointer.kind === 'read');
    return isSimple ? value : this.frozen(value);
  }

  require(condition: Expression, { reason, message, isMistake }: AccessProblem, at: Span): void {
    if (known(condition) !== 1n)
      this.emit({ kind: 'require', condition, reason, message, isMistake, site: this.site(at) });
  }

  /** Makes only the side that a constant condition takes. */
  branch(condition: Expression, at: Span, whenTrue: () => void, whenFalse: () => void = () => undefined): void {
    const value = known(condition);
    if (value !== undefined) return value ? whenTrue() : whenFalse();
    const [first, second] = [this.capture(whenTrue), this.capture(whenFalse)];
    this.emitIf(condition, at, first, second);
  }

  emitIf(condition: Expression, at: Span, whenTrue: Statement[], whenFalse: Statement[] = []): void {
    this.emit({ kind: 'if', condition, whenTrue, whenFalse, site: this.site(at) });
  }

  emitLoop(
    condition: Expression,
    at: Span,
    body: Statement[],
    advance: Statement[] = [],
    isPresumedToEnd = false,
  ): void {
    // Loops are told apart by their sites.
    this.emit({
      kind: 'loop',
      condition,
      body,
      advance,
      site: this.site({ ...at }),
      ...(isPresumedToEnd && { isPresumedToEnd }),
    });
  }

  breakUnless(condition: Expression, at: Span): void {
    this.branch(
      condition,
      at,
      () => undefined,
      () => this.emit({ kind: 'break', site: this.site(at) }),
    );
  }

  private isFrozen(value: Expression): boolean {
    if (isConstantStep(value)) return this.isFrozen(value.pointer);
    return value.kind === 'read'
      ? this.temporaries.has(value.variable)
      : value.kind === 'constant' || value.kind === 'address';
  }
}

function isConstantStep(value: Expression): value is Extract<Expression, { kind: 'advance' }> {
  return value.kind === 'advance' && value.bytes.kind === 'constant';
}
