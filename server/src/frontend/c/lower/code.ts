import type { Expression, Site, Variable } from '../../../ir/expression';
import { memoize } from '../../../support/lookup';
import type { Statement } from '../../../ir/program';
import type { Span } from '../../../support/source';
import type { ScalarType } from '../../../ir/types';
import type { Part, Role } from '../memory/object';
import { orRefusal, Refusal } from '../refusal';
import { FALSE, known, read } from './build';
import type { CFunction } from './function';
import { Order } from './order';

/**
 * `run` is code that runs. The others give one expression and have no temporaries: `constant` is a constant
 * expression, `start` is over the state at the start of a run, and `type` is lowered only to learn its type.
 */
export type Purpose = 'run' | 'constant' | 'start' | 'type';

/** The statements, locals and sites of one procedure, as they are made. */
export class Code {
  readonly locals: Variable[] = [];
  /** Ranges of the preprocessed text, by site. */
  readonly sites: Span[] = [];
  readonly order = new Order();
  statements: Statement[] = [];
  private readonly siteNumbers = new Map<Span, Site>();
  private readonly variables = new Map<Part, Map<Role, Variable>>();
  private readonly temporaries = new Set<Variable>();
  private labels = 0;

  constructor(
    readonly purpose: Purpose,
    at: Span,
    readonly owner?: CFunction,
  ) {
    this.site(at);
  }

  site(at: Span): Site {
    return memoize(this.siteNumbers, at, () => this.sites.push(at) - 1);
  }

  newLabel(): number {
    return this.labels++;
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

  /** If `work` refuses, so does a run that gets that far. */
  attempt<T>(work: () => T): T | undefined {
    if (this.purpose !== 'run') return work();
    const result = orRefusal(work);
    if (!(result instanceof Refusal)) return result;
    this.require(FALSE, 'unsupported', result.message, result.at);
    return undefined;
  }

  newLocal(name: string, type: ScalarType, isInternal = true, length?: number): Variable {
    const variable = { name, type, length, slot: this.locals.length, isInternal };
    this.locals.push(variable);
    return variable;
  }

  /** It must be assigned once only, each time that its expression is evaluated. */
  temporary(type: ScalarType): Variable {
    const variable = this.newLocal(`$t${this.locals.length}`, type);
    this.temporaries.add(variable);
    return variable;
  }

  variableOf(part: Part, role: Role): Variable {
    const { owner, shape } = part;
    const isOffset = shape.type.kind === 'pointer' && owner.visibility === 'shown';
    const nameUnder = (root: string): string =>
      part.nameUnder(root) + (role !== 'value' ? `(${role})` : isOffset ? '(offset)' : '');
    const type = part.typeOf(role);
    const half = role === 'object' && {
      pointer: {
        name: part.nameUnder(owner.isGlobal ? owner.globalName : owner.name),
        offset: this.variableOf(part, 'value'),
      },
    };
    if (owner.isGlobal) {
      const variable = { name: nameUnder(owner.globalName), type, length: shape.length, ...half };
      return this.purpose === 'type' ? variable : memoize(part.globals, role, () => variable);
    }
    const isInternal = role !== 'value' || owner.visibility === 'internal';
    const roles = memoize(this.variables, part, () => new Map<Role, Variable>());
    return memoize(roles, role, () =>
      Object.assign(this.newLocal(nameUnder(owner.name), type, isInternal, shape.length), half),
    );
  }

  assign(target: Variable, value: Expression, at: Span, index?: Expression, targetAt = at): void {
    this.emit({ kind: 'assign', target, index, value, site: this.site(at), targetSite: this.site(targetAt) });
  }

  fill(target: Variable, value: Expression, at: Span): void {
    this.emit({ kind: 'declare', target, values: [value], site: this.site(at), targetSite: this.site(at) });
  }

  /** Evaluates it here, to a value that no later statement changes. */
  readonly frozen = (value: Expression): Expression => {
    const isFrozen = value.kind === 'constant' || (value.kind === 'read' && this.temporaries.has(value.variable));
    if (isFrozen || this.purpose !== 'run') return value;
    const target = this.temporary(value.type);
    this.emit({ kind: 'assign', target, value, site: value.site, targetSite: value.site });
    return read(target, value.site);
  };

  /** A form that is cheap to repeat. */
  readonly simple = (value: Expression): Expression => (value.kind === 'read' ? value : this.frozen(value));

  require(
    condition: Expression,
    reason: 'fault' | 'unsupported',
    message: string,
    at: Span,
    lacksSize?: boolean,
  ): void {
    if (known(condition) !== 1n)
      this.emit({ kind: 'require', condition, reason, message, lacksSize, site: this.site(at) });
  }

  observe(value: Expression, measure: 'object' | 'offset' | 'length', what: string, at: Span): void {
    if (value.kind !== 'constant') this.emit({ kind: 'observe', value, measure, what, site: this.site(at) });
  }

  /** Lowers only the side that a constant condition takes. */
  branch(condition: Expression, at: Span, whenTrue: () => void, whenFalse: () => void = () => undefined): void {
    const value = known(condition);
    if (value !== undefined) return value ? whenTrue() : whenFalse();
    this.emitIf(condition, at, this.capture(whenTrue), this.capture(whenFalse));
  }

  emitIf(condition: Expression, at: Span, whenTrue: Statement[], whenFalse: Statement[] = []): void {
    this.emit({ kind: 'if', condition, whenTrue, whenFalse, site: this.site(at) });
  }

  emitLoop(condition: Expression, at: Span, body: Statement[], advance: Statement[] = []): void {
    // Loops are told apart by their sites.
    this.emit({ kind: 'loop', condition, body, advance, site: this.site({ start: at.start, end: at.end }) });
  }

  breakUnless(condition: Expression, at: Span): void {
    this.branch(
      condition,
      at,
      () => undefined,
      () => this.emit({ kind: 'break', site: this.site(at) }),
    );
  }
}
