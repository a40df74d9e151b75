import type { AccessProblem } from '../../../ir/access';
import { FALSE, known, TRUE } from '../../../ir/build';
import { Builder } from '../../../ir/builder';
import { operandsOf, type Expression } from '../../../ir/expression';
import type { Statement } from '../../../ir/program';
import { rewritten } from '../../../ir/statements';
import type { Span } from '../../../support/source';
import type { CObject } from '../objects/object';
import { MAX_DEPTH, MAX_NESTED_LINKS } from '../parse/chains';
import { orRefusal, Refusal, refuse, type Reason } from '../refusal';
import { Order } from './order';
import { structured } from './structure';

/**
 * `run` is code that runs. The others give one expression and have no temporaries: `constant` is a constant
 * expression, `start` is over the state at the start of a run, and `type` is lowered only to learn its type.
 */
export type Purpose = 'run' | 'constant' | 'start' | 'type';

/** For each object that has a cleanup function, what emits its call. */
export type Cleanups = ReadonlyMap<CObject, () => void>;

type If = Extract<Statement, { kind: 'if' }>;

/** Builds the procedure of one C function. Its sites are ranges of the preprocessed text. */
export class FunctionBuilder extends Builder {
  readonly order = new Order();
  /** Set if it has signed arithmetic that may overflow, but for counting in steps of one. */
  mayOverflow = false;
  /** Set if a jump may lead backward, into a loop, or to a label that is never made. */
  hasWildJumps = false;
  readonly cleanups = new Map<CObject, () => void>();
  private readonly gaps = new Set<Statement>();
  private labels = 0;

  constructor(
    readonly purpose: Purpose,
    at: Span,
  ) {
    super([at]);
  }

  newLabel(): number {
    return this.labels++;
  }

  /** If `work` refuses, so does a run that gets that far. */
  attempt<T>(work: () => T): T | undefined {
    if (this.purpose !== 'run') return work();
    const result = orRefusal(work);
    if (!(result instanceof Refusal)) return result;
    this.requireSupport(FALSE, result, result.at);
    return undefined;
  }

  override require(condition: Expression, problem: AccessProblem, at: Span): void {
    if (known(condition) !== 1n) this.order.note({ stop: problem.reason });
    super.require(condition, problem, at);
  }

  requireSupport(condition: Expression, reason: string | Reason, at: Span): void {
    const { message, isMistake } = typeof reason === 'string' ? { message: reason, isMistake: false } : reason;
    this.require(condition, { reason: 'unsupported', message, isMistake }, at);
  }

  override frozen(value: Expression): Expression {
    return this.purpose === 'run' ? super.frozen(value) : value;
  }

  /** The value so far of a long chain, in a form that the rest of the chain can be nested around. */
  shallow(value: Expression, at: Span): Expression {
    if (this.purpose !== 'start') return super.frozen(value);
    let level = [value];
    for (let depth = 0; level.length > 0 && depth < MAX_DEPTH; depth++) level = level.flatMap(operandsOf);
    return level.length === 0
      ? value
      : refuse(at, `an expression that is nested over ${MAX_DEPTH} deep is not supported`);
  }

  /** Starts the lives of automatic objects. */
  start(objects: readonly CObject[], at?: Span): void {
    for (const { number, declaredAt } of objects)
      this.emit({ kind: 'allocate', object: number, site: this.site(at ?? declaredAt) });
  }

  /** Ends the lives of objects, each after its own cleanup and before those of earlier ones. `kept` only has its cleanup. */
  end(objects: readonly CObject[], cleanups: Cleanups = this.cleanups, kept?: CObject): void {
    const ordered =
      cleanups.size === 0 ? objects : objects.toSorted((one, other) => other.declaredAt.start - one.declaredAt.start);
    for (const object of ordered) {
      cleanups.get(object)?.();
      if (object !== kept) this.emit({ kind: 'free', object: object.number, site: this.site(object.declaredAt) });
    }
  }

  /** Leaves room here for statements that are known only later. */
  gap(): Statement[] {
    const whenTrue: Statement[] = [];
    const gap: Statement = { kind: 'if', condition: TRUE, whenTrue, whenFalse: [], site: 0 };
    this.gaps.add(gap);
    this.emit(gap);
    return whenTrue;
  }

  isGap(statement: Statement): boolean {
    return this.gaps.has(statement);
  }

  /** The statements, with the gaps closed, and with only the jumps that the IR has. */
  finish(): Statement[] {
    const closed = this.closed(this.statements);
    return rewritten(this.hasWildJumps ? structured(closed, this) : closed, (each) => [
      each.kind === 'loop' ? withTestFirst(each) : each,
    ]);
  }

  private closed(statements: readonly Statement[]): Statement[] {
    return statements.flatMap((statement): readonly Statement[] => {
      if (statement.kind === 'if') {
        if (this.gaps.has(statement)) return this.closed(statement.whenTrue);
        const links = elseIfLinksOf(statement);
        if (links.length > MAX_NESTED_LINKS) return this.inSequence(links);
        return [
          { ...statement, whenTrue: this.closed(statement.whenTrue), whenFalse: this.closed(statement.whenFalse) },
        ];
      }
      if (statement.kind !== 'loop') return [statement];
      return [{ ...statement, body: this.closed(statement.body), advance: this.closed(statement.advance) }];
    });
  }

  /** One `if` after another, each of which jumps past the rest. */
  private inSequence(links: readonly If[]): Statement[] {
    const label = this.newLabel();
    const sequence = links.flatMap((link, position): Statement[] => [
      { ...link, whenTrue: [...this.closed(link.whenTrue), { kind: 'goto', label, site: link.site }], whenFalse: [] },
      ...this.closed(position + 1 < links.length ? link.whenFalse.slice(0, -1) : link.whenFalse),
    ]);
    return [...sequence, { kind: 'label', label, site: 0 }];
  }
}

/** A loop whose body starts with its test gets that test as its condition. */
function withTestFirst(loop: Extract<Statement, { kind: 'loop' }>): Statement {
  const [test, ...rest] = loop.body;
  const isTest = test?.kind === 'if' && test.whenTrue.length === 0 && test.whenFalse[0]?.kind === 'break';
  return isTest && known(loop.condition) === 1n ? { ...loop, condition: test.condition, body: rest } : loop;
}

/** Each is the last statement in the `else` of the one before. */
function elseIfLinksOf(first: If): If[] {
  const links: If[] = [];
  for (let link: Statement | undefined = first; link?.kind === 'if'; link = link.whenFalse.at(-1)) links.push(link);
  return links;
}
