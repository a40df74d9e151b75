// The values that the integer expressions of one procedure can have, from their form alone.
import { known } from '../build';
import type { Expression, Variable } from '../expression';
import type { Procedure } from '../program';
import { forEachStatement } from '../statements';
import { isPointer, type ScalarType } from '../types';
import {
  ANY,
  between,
  exactly,
  liesWithin,
  scaled,
  sum,
  widened,
  within,
  type StridedInterval,
} from './strided-interval';

export class Ranges {
  /** Of the internal variables that one statement alone assigns, and that are thus only names for an expression. */
  private readonly named = new Map<Variable, StridedInterval>();

  constructor({ body }: Procedure) {
    const definitions = new Map<Variable, Expression | undefined>();
    forEachStatement(body, (statement) => {
      if (!('target' in statement)) return;
      const isSole = statement.kind === 'assign' && !definitions.has(statement.target);
      definitions.set(statement.target, isSole ? statement.value : undefined);
    });
    for (const [variable, value] of definitions) {
      const isName = variable.isInternal && variable.slot !== undefined && !isPointer(variable.type);
      if (value && isName) this.named.set(variable, this.of(value));
    }
  }

  /** A 64-bit value is taken as signed, whatever its type, which is how an offset uses it. */
  of(expression: Expression): StridedInterval {
    return expression.type.bits > 64 ? ANY : fitted(this.unwrapped(expression), expression.type);
  }

  private unwrapped(expression: Expression): StridedInterval {
    switch (expression.kind) {
      case 'constant':
        return exactly(Number(BigInt.asIntN(64, expression.value)));
      case 'read':
        return this.named.get(expression.variable) ?? ANY;
      case 'convert':
        return expression.type.bits === 1 ? ANY : this.of(expression.operand);
      case 'unary':
        return expression.operator === '-' ? scaled(this.of(expression.operand), -1) : ANY;
      case 'binary':
        return this.ofBinary(expression);
      default:
        return ANY;
    }
  }

  private ofBinary({ operator, left, right }: Extract<Expression, { kind: 'binary' }>): StridedInterval {
    if (operator === '+' || operator === '-')
      return sum(this.of(left), scaled(this.of(right), operator === '+' ? 1 : -1));
    const commutes = (operator === '*' || operator === '&') && left.kind === 'constant';
    const [operand, constant] = commutes ? [right, known(left)] : [left, known(right)];
    if (constant === undefined || constant < 0n || constant > 2n ** 32n) return ANY;
    const [values, by] = [this.of(operand), Number(constant)];
    if (operator === '*') return scaled(values, by);
    if (operator === '<<') return by < 32 ? scaled(values, 2 ** by) : ANY;
    if (operator === '&') return between(0, by);
    if (operator === '%' && by > 0 && (values.low >= 0 || !left.type.signed)) return between(0, by - 1);
    return operator === '>>' && values.low >= 0 ? between(0, Math.floor(values.high / 2 ** Math.min(by, 64))) : ANY;
  }
}

/** What is left once the values have wrapped into the type. */
function fitted(values: StridedInterval, { bits, signed }: ScalarType): StridedInterval {
  if (bits >= 64) return values;
  const [least, most] = signed ? [-(2 ** (bits - 1)), 2 ** (bits - 1) - 1] : [0, 2 ** bits - 1];
  if (liesWithin(values, least, most)) return values;
  const rest = widened(values);
  return (rest.stride < 2 ** bits && within(rest, least, most)) || between(least, most);
}
