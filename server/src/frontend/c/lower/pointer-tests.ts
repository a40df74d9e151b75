// Tells the tests of pointers that the program's own text makes from those that lowering adds.
import { operandsOf, type Expression, type Variable } from '../../../ir/expression';

const written = new WeakSet<Expression>();
const casts = new WeakSet<Variable>();

/** Marks each `sameObject` in a test, and gives the test back. */
export function asWritten(test: Expression): Expression {
  if (test.kind === 'sameObject') written.add(test);
  else operandsOf(test).forEach(asWritten);
  return test;
}

/** The pairs of pointers that the marked tests in an expression compare. */
export function writtenTestsIn(expression: Expression): (readonly Expression[])[] {
  return written.has(expression) ? [operandsOf(expression)] : operandsOf(expression).flatMap(writtenTestsIn);
}

/** Marks the target of a `locate` as an address that the program sees, and so may compare with 0. */
export function noteCastToInteger(target: Variable): void {
  casts.add(target);
}

export function isCastToInteger(target: Variable): boolean {
  return casts.has(target);
}
