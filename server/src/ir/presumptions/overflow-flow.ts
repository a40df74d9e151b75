// Which tests may hang on a result that overflowed: a backward slice, blind to the order of statements and to calling
// contexts. An optimiser may fold such a test. Any other use of the result gets the bits that the machine gives.
import type { Poll } from '../../support/budget';
import { lookup, memoize } from '../../support/lookup';
import { known } from '../build';
import { isComparison, operandsOf, type Call, type Expression, type Variable } from '../expression';
import type { Access, Field } from '../memory';
import { PointsTo } from '../points-to/analysis';
import { fieldsReached } from '../points-to/footprint';
import type { Procedure, Program, Statement } from '../program';
import { expressionsOf, forEachStatement } from '../statements';
import { bytesOf, isBool } from '../types';

/** A procedure holds its result. */
type Holder = Variable | Procedure | Field;
type Source = Expression | Holder;

/** The low bits of their results need only the low bits of their operands, and no overflow changes those. */
const RING = new Set(['+', '-', '*', '~', '&', '|', '^']);

const flows = new WeakMap<Program['procedures'], OverflowFlow>();

export class OverflowFlow {
  /** The operations that are presumed to fit, and that some test may hang on. */
  readonly decisive: ReadonlySet<Expression>;
  private readonly tests: Expression[] = [];
  private readonly sources = new Map<Holder, Source[]>();
  private hasPresumption = false;

  static of(program: Program, poll?: Poll): OverflowFlow {
    return memoize(flows, program.procedures, () => new OverflowFlow(program, poll));
  }

  private constructor(
    private readonly program: Program,
    private readonly poll?: Poll,
  ) {
    const procedures = program.objects ? [...program.procedures.values()] : [];
    for (const { body } of procedures) forEachStatement(body, (statement) => this.findTests(statement));
    for (const procedure of this.hasPresumption ? procedures : [])
      forEachStatement(procedure.body, (statement) => this.connect(procedure, statement));
    this.decisive = this.behind(this.hasPresumption ? this.tests : []);
  }

  /** For each test, those of the operations that it may hang on. */
  testsOn(operations: ReadonlySet<Expression>): Map<Expression, Expression[]> {
    const all = this.tests.map(
      (test) => [test, [...this.behind([test])].filter((each) => operations.has(each))] as const,
    );
    return new Map(all.filter(([, causes]) => causes.length > 0));
  }

  /** The checks that a front end adds for undefined behaviour are not the program's own tests. */
  private findTests(statement: Statement): void {
    const isCheck = statement.kind === 'presume' || (statement.kind === 'require' && statement.reason !== 'fault');
    const pending = isCheck ? [] : expressionsOf(statement);
    for (let next = pending.pop(); next; next = pending.pop()) {
      if (isTest(next)) this.tests.push(next);
      this.hasPresumption ||= 'isPresumedToFit' in next;
      pending.push(...operandsOf(next));
    }
  }

  private connect(procedure: Procedure, statement: Statement): void {
    const add = (holder: Holder, source: Source): void => void memoize(this.sources, holder, () => []).push(source);
    const pass = ({ callee, arguments: given }: Call): Procedure => {
      const called = lookup(this.program.procedures, callee);
      given.forEach((each, at) => each.kind === 'value' && add(called.parameters[at].variable, each.value));
      return called;
    };
    const fieldsAt = ({ address }: Access, size?: number): Field[] => {
      const pointsTo = PointsTo.of(this.program, this.poll);
      return pointsTo
        .objectsIn(pointsTo.targetsOf(procedure, address))
        .flatMap(([object, offsets]) => fieldsReached(object, offsets, size ?? object.size));
    };
    if (statement.kind === 'call') pass(statement.call);
    else if (statement.kind === 'assign')
      add(statement.target, statement.value.kind === 'call' ? pass(statement.value) : statement.value);
    else if (statement.kind === 'return' && statement.value) add(procedure, statement.value);
    else if (statement.kind === 'load')
      for (const field of fieldsAt(statement.from, bytesOf(statement.target.type))) add(statement.target, field);
    else if (statement.kind === 'store')
      for (const field of fieldsAt(statement.to, bytesOf(statement.type ?? statement.value.type)))
        add(field, statement.value);
    else if (statement.kind === 'copy' && known(statement.length) !== undefined) {
      // An optimiser follows a value only through a copy of a known size.
      const size = Number(known(statement.length));
      const carrier: Variable = { name: 'copy', type: statement.length.type };
      for (const field of fieldsAt(statement.from, size)) add(carrier, field);
      for (const field of fieldsAt(statement.to, size)) add(field, carrier);
    }
  }

  private behind(tests: readonly Expression[]): Set<Expression> {
    this.poll?.();
    const found = new Set<Expression>();
    const [whole, low] = [new Set<Source>(tests.flatMap(operandsOf)), new Set<Source>()];
    const pending = [...whole].map((source) => ({ source, isLow: false }));
    for (let next = pending.pop(); next; next = pending.pop()) {
      const { source } = next;
      let inner: readonly Source[];
      let { isLow } = next;
      if (!('site' in source) || 'body' in source) inner = this.sources.get(source) ?? [];
      else if (source.kind === 'read') inner = [source.variable];
      else {
        if ('isPresumedToFit' in source && !isLow) found.add(source);
        inner = isTest(source) ? [] : operandsOf(source);
        isLow = dropsHighBits(source) || (isLow && 'operator' in source && RING.has(source.operator));
      }
      for (const each of inner) {
        const seen = isLow ? low : whole;
        if (!seen.has(each)) pending.push({ source: each, isLow });
        seen.add(each);
      }
    }
    return found;
  }
}

function isTest(expression: Expression): boolean {
  return expression.kind === 'binary'
    ? isComparison(expression.operator)
    : expression.kind === 'convert' && isBool(expression.type);
}

function dropsHighBits(expression: Expression): boolean {
  if (expression.kind === 'convert') return expression.type.bits < Math.min(32, expression.operand.type.bits);
  if (expression.kind !== 'binary' || expression.operator !== '&') return false;
  const mask = known(expression.left) ?? known(expression.right);
  return mask !== undefined && mask >= 0n && mask < 2n ** 31n;
}
