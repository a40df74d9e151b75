// On some small processors the time of a multiplication hangs on its operands, and that of a shift on its count.
import type { Expression } from '../../../ir/expression';
import type { Span } from '../../../support/source';
import type { Operation } from '../policy/policy';
import type { Context } from './context';
import { builtInPlace } from './library/sites';

const DECIDED: Readonly<Record<Operation, string>> = {
  multiplication: 'an operand of a multiplication',
  shifts: 'the count of a shift',
};

/** Shows the operands to a constant-time observer if the policy asks for that, and gives them back. */
export function observedOperands(
  { code, world }: Context,
  operation: Operation,
  operands: readonly Expression[],
  at: Span,
): readonly Expression[] {
  if (code.purpose !== 'run' || !world.policy.observed?.has(operation)) return operands;
  const values = operands.map((operand) => code.simple(operand));
  const site = code.site(builtInPlace(at, DECIDED[operation]));
  for (const value of values) if (value.kind !== 'constant') code.emit({ kind: 'observe', value, site });
  return values;
}
