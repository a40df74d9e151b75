// Lowers expressions to terms with no effect. Calls, checks for faults and short circuits become rules of their own.
import { sizeOf, type Call, type Expression, type Site, type Variable } from '../ir/expression';
import { isDivision } from '../ir/operators';
import { BOOL, fits, type ScalarType } from '../ir/types';
import type { Exit, Operand, RuleWriter } from './rule-writer';
import { conjunction, constant, predicate, read, readAll, type Term } from './term';

/** Turns expressions into terms, after emitting rules for their calls, faults and short circuits, left to right. */
export class ExpressionLowering {
  constructor(
    private readonly writer: RuleWriter,
    /** Temporaries are added to it. */
    private readonly locals: Variable[],
    private readonly afterCall: (call: Call) => void,
  ) {}

  term(expression: Expression): Term<Variable> {
    const { type, site } = expression;
    switch (expression.kind) {
      case 'constant':
      case 'read':
        return expression;
      case 'element':
        return { ...expression, index: this.index(expression.variable, expression.index, site) };
      case 'unary':
      case 'convert':
        return { ...expression, operand: this.term(expression.operand) };
      case 'binary': {
        const [left, right] = this.terms([expression.left, expression.right]);
        if (isDivision(expression.operator)) this.checkDivision(left, right, site);
        return { ...expression, left, right };
      }
      case 'conditional':
        return this.choice(expression.condition, expression.whenTrue, expression.whenFalse, site);
      case 'logical':
        return expression.operator === '&&'
          ? this.choice(expression.left, expression.right, constant(0n, BOOL, site), site)
          : this.choice(expression.left, constant(1n, BOOL, site), expression.right, site);
      case 'call': {
        const result = this.temporary(type);
        this.call(expression, result);
        return read(result, site);
      }
      default:
        throw new Error('pointers must be encoded before rules are derived');
    }
  }

  terms(expressions: readonly Expression[]): Term<Variable>[] {
    const lastCall = expressions.findLastIndex((expression, position) => position > 0 && hasCall(expression));
    return expressions.map((expression, position) => {
      const term = this.term(expression);
      return position < lastCall ? this.save(term) : term;
    });
  }

  /** A term for an index that is in range. */
  index(array: Variable, expression: Expression, site: Site): Term<Variable> {
    const index = this.term(expression);
    if (array.isPrechecked) return index;
    const length = BigInt(sizeOf(array));
    if (index.kind === 'constant' && index.value >= 0n && index.value < length) return index;
    const bounds: Term<Variable>[] = [];
    if (index.type.signed) bounds.push(predicate(index, '>=', constant(0n, index.type, site)));
    if (fits(length, index.type)) bounds.push(predicate(index, '<', constant(length, index.type, site)));
    this.writer.observe(index, site);
    if (bounds.length > 0) this.writer.require(conjunction(bounds), site);
    return index;
  }

  /** The last operand that is tested is seen at `observedAt`, and each other at its own operator. */
  condition(expression: Expression, site: Site, observedAt = site): [whenTrue: Exit[], whenFalse: Exit[]] {
    if (expression.kind === 'unary' && expression.operand.kind === 'logical') {
      const [whenTrue, whenFalse] = this.condition(expression.operand, site, observedAt);
      return [whenFalse, whenTrue];
    }
    if (expression.kind !== 'logical') return this.writer.branch(this.term(expression), site, observedAt);
    const [leftTrue, leftFalse] = this.condition(expression.left, site, expression.site);
    const isAnd = expression.operator === '&&';
    this.writer.join(isAnd ? leftTrue : leftFalse);
    const [rightTrue, rightFalse] = this.condition(expression.right, site, observedAt);
    return isAnd ? [rightTrue, [...leftFalse, ...rightFalse]] : [[...leftTrue, ...rightTrue], rightFalse];
  }

  call(call: Call, result?: Variable): void {
    const lastCall = call.arguments.findLastIndex((argument) => argument.kind === 'value' && hasCall(argument.value));
    const operands = call.arguments.map((argument, position): Operand => {
      if (argument.kind === 'reference') return argument;
      if (argument.kind === 'value') {
        const term = this.term(argument.value);
        return { kind: 'value', values: [position < lastCall ? this.save(term) : term] };
      }
      const { variable, site } = argument;
      if (position >= lastCall) return { kind: 'value', values: readAll(variable, site) };
      const copy = this.temporary(variable.type, variable.length);
      this.writer.step([{ variable: copy, values: readAll(variable, site), site }], site);
      return { kind: 'value', values: readAll(copy, site) };
    });
    this.writer.call(call.callee, operands, result, call.site);
    this.afterCall(call);
  }

  /** Keeps a value that a later call could change. */
  save(term: Term<Variable>): Term<Variable> {
    if (term.kind === 'constant') return term;
    const variable = this.temporary(term.type);
    this.writer.step([{ variable, values: [term], site: term.site }], term.site);
    return read(variable, term.site);
  }

  private checkDivision(dividend: Term<Variable>, divisor: Term<Variable>, site: Site): void {
    this.writer.observe(dividend, site);
    this.writer.observe(divisor, site);
    if (divisor.kind === 'constant' && divisor.value !== 0n) return;
    this.writer.require(predicate(divisor, '!=', constant(0n, divisor.type, site)), site);
  }

  private choice(condition: Expression, whenTrue: Expression, whenFalse: Expression, site: Site): Term<Variable> {
    const variable = this.temporary(whenTrue.type);
    const ends = this.condition(condition, site).flatMap((exits, side) => {
      this.writer.join(exits);
      this.writer.step([{ variable, values: [this.term(side === 0 ? whenTrue : whenFalse)], site }], site);
      return this.writer.leave();
    });
    this.writer.join(ends);
    return read(variable, site);
  }

  private temporary(type: ScalarType, length?: number): Variable {
    const slot = this.locals.length;
    this.locals.push({ name: `$${slot}`, type, length, slot });
    return this.locals[slot];
  }
}

export function hasCall(expression: Expression): boolean {
  switch (expression.kind) {
    case 'constant':
    case 'read':
      return false;
    case 'element':
      return hasCall(expression.index);
    case 'unary':
    case 'convert':
      return hasCall(expression.operand);
    case 'binary':
    case 'logical':
      return hasCall(expression.right) || hasCall(expression.left);
    case 'conditional':
      return hasCall(expression.condition) || hasCall(expression.whenTrue) || hasCall(expression.whenFalse);
    default:
      return expression.kind === 'call';
  }
}
