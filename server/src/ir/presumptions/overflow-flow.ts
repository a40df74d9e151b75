// Where an overflow can matter, by backward slices that are blind to the order of statements and to calling contexts.
// An optimiser may work the result out in another way, and may fold a test of it, or of the operands.
import type { Poll } from '../../support/budget';
import { lookup, memoize } from '../../support/lookup';
import { known } from '../build';
import { isComparison, operandsOf, type Call, type Expression, type Variable } from '../expression';
import type { Access, Field } from '../memory';
import { isDivision } from '../operators';
import { PointsTo } from '../points-to/analysis';
import { fieldsReached } from '../points-to/footprint';
import { isRealStop, type Procedure, type Program, type Statement } from '../program';
import { expressionsOf, forEachStatement, usesMemory } from '../statements';
import { bytesOf, isBool } from '../types';

/** A procedure holds its result. */
type Holder = Variable | Procedure | Field;
type Source = Expression | Holder;

/** The low bits of their results need only the low bits of their operands, and no overflow changes those. */
const RING = new Set(['+', '-', '*', '~', '&', '|', '^']);

const LINEAR = new Set(['+', '-', '*']);

const flows = new WeakMap<Program['procedures'], OverflowFlow>();

export class OverflowFlow {
  /** The operations that are presumed to fit, and that some test may hang on. */
  readonly decisive: ReadonlySet<Expression>;
  /** Those, and all others whose overflow may change more than the high bits of data. */
  readonly watched: ReadonlySet<Expression>;
  private readonly presumed: Expression[] = [];
  private readonly tests: Expression[] = [];
  /** What is used as more than data that wraps: addresses, lengths, and values that are divided, shifted or widened. */
  private readonly otherUses: Expression[] = [];
  private readonly sources = new Map<Holder, Source[]>();

  static of(program: Program, poll?: Poll): OverflowFlow {
    return memoize(flows, program.procedures, () => new OverflowFlow(program, poll));
  }

  private constructor(
    private readonly program: Program,
    private readonly poll?: Poll,
  ) {
    const procedures = program.objects ? [...program.procedures.values()] : [];
    for (const { body } of procedures) forEachStatement(body, (statement) => this.findUses(statement));
    for (const procedure of this.presumed.length > 0 ? procedures : [])
      forEachStatement(procedure.body, (statement) => this.connect(procedure, statement));
    const tested = this.behind(this.presumed.length > 0 ? this.tests.flatMap(operandsOf) : []);
    const used = this.behind(this.presumed.length > 0 ? this.otherUses : []);
    const related = this.builtOn(tested);
    this.decisive = new Set(this.presumed.filter((each) => tested.has(each)));
    // An unsigned step that stands for a negative one reaches the same address either way.
    const matters = (each: Expression): boolean => each.kind !== 'convert' && (used.has(each) || related(each));
    this.watched = new Set(this.presumed.filter((each) => tested.has(each) || matters(each)));
  }

  /** For each test, those of the operations that it may hang on. */
  testsOn(operations: ReadonlySet<Expression>): Map<Expression, Expression[]> {
    const all = this.tests.map((test) => {
      const slice = this.behind(operandsOf(test));
      return [test, [...operations].filter((each) => slice.has(each))] as const;
    });
    return new Map(all.filter(([, causes]) => causes.length > 0));
  }

  /** The tests of the operations' results, and of what their operands are built on. */
  testsAround(operations: readonly Expression[]): Set<Expression> {
    const around = new Set<Source>(operations);
    for (const source of around) for (const each of this.termsOf(source)) around.add(each);
    return new Set(this.tests.filter((test) => [...this.behind(operandsOf(test))].some((each) => around.has(each))));
  }

  /** The checks that a front end adds for undefined behaviour are not the program's own tests. */
  private findUses(statement: Statement): void {
    if (statement.kind === 'presume' || (statement.kind === 'require' && !isRealStop(statement.reason))) return;
    const pending = expressionsOf(statement);
    const data = 'value' in statement ? statement.value : undefined;
    if (usesMemory(statement)) this.otherUses.push(...pending.filter((each) => each !== data));
    const showsValues = this.program.policy.property !== 'ct';
    for (let next = pending.pop(); next; next = pending.pop()) {
      if (isTest(next)) this.tests.push(next);
      if (showsValues && readsHighBits(next)) this.otherUses.push(...operandsOf(next));
      if ('isPresumedToFit' in next) this.presumed.push(next);
      pending.push(...operandsOf(next));
    }
  }

  /** One step back along the sums and copies through which an optimiser carries what it knows of a range. */
  private termsOf(source: Source): readonly Source[] {
    if (!isExpression(source)) return 'suffix' in source ? [] : (this.sources.get(source) ?? []);
    if (source.kind === 'read') return [source.variable];
    const isLinear = source.kind === 'convert' || ('operator' in source && LINEAR.has(source.operator));
    return isLinear ? operandsOf(source).filter(({ kind }) => kind !== 'constant') : [];
  }

  /** Tells whether an expression has a term in the slice. */
  private builtOn(slice: ReadonlySet<Source>): (source: Source) => boolean {
    const built = new Set(slice);
    const isBuilt = (source: Source): boolean =>
      built.has(source) || (isExpression(source) && this.termsOf(source).some(isBuilt));
    for (let size = -1; size < built.size;) {
      size = built.size;
      for (const holder of this.sources.keys())
        if (!built.has(holder) && this.termsOf(holder).some(isBuilt)) built.add(holder);
    }
    return isBuilt;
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

  /** All whose high bits the uses may hang on. */
  private behind(uses: readonly Expression[]): Set<Source> {
    this.poll?.();
    const [whole, low] = [new Set<Source>(uses), new Set<Source>()];
    const pending = [...whole].map((source) => ({ source, isLow: false }));
    for (let next = pending.pop(); next; next = pending.pop()) {
      const { source } = next;
      let inner: readonly Source[];
      let { isLow } = next;
      if (!isExpression(source)) inner = this.sources.get(source) ?? [];
      else if (source.kind === 'read') inner = [source.variable];
      else {
        inner = isTest(source) ? [] : operandsOf(source);
        isLow =
          dropsHighBits(source) ||
          (isLow && ('operator' in source ? RING.has(source.operator) : source.kind === 'convert'));
      }
      for (const each of inner) {
        const seen = isLow ? low : whole;
        if (!seen.has(each)) pending.push({ source: each, isLow });
        seen.add(each);
      }
    }
    return whole;
  }
}

function isExpression(source: Source): source is Expression {
  return 'site' in source && !('body' in source);
}

function readsHighBits(expression: Expression): boolean {
  if (expression.kind === 'convert') return expression.type.bits > expression.operand.type.bits;
  return expression.kind === 'binary' && (expression.operator === '>>' || isDivision(expression.operator));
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
