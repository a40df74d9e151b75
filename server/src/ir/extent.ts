// Objects whose sizes depend on the inputs. Only abstract interpretation follows them for every size: the interpreter and
// the encoding take each object at its `size`, so they need the program for given `Sizes`.
import { binary, constant, convert } from './build';
import { operandsOf, type Expression } from './expression';
import type { Extent } from './memory';
import type { Program } from './program';
import { OFFSET, wrap, type ScalarType } from './types';

/** By the name of each extent, a number of elements. */
export type Sizes = Readonly<Record<string, number>>;

/** No object with an extent has as many bytes. */
export const MAX_BYTES = 2n ** 32n;
/** Holds any sum or product of two values, and a value shifted by less than its width. */
const EXACT: ScalarType = { name: 'i260', bits: 260, signed: true };

export function extentsOf({ objects }: Pick<Program, 'objects'>): Extent[] {
  return [...(objects?.values() ?? [])].flatMap(({ extent }) => extent ?? []);
}

/** Bools that hold in every run that counts, each to be evaluated only if those before it do: the size is a true one. */
export function conditionsOn({ elements, offset, stride }: Extent): Expression[] {
  const count = convert(elements.expression, EXACT);
  const most = (MAX_BYTES - 1n - BigInt(offset)) / BigInt(stride);
  return [...noneWraps(elements.expression), binary(count, '>=', 0), binary(count, '<=', most)];
}

/** The object's size, as an `OFFSET`. */
export function bytesIn({ elements, offset, stride, leastBytes }: Extent): Expression {
  const bytes = binary(binary(convert(elements.expression, OFFSET), '*', stride), '+', offset);
  if (leastBytes <= offset) return bytes;
  const [condition, whenTrue] = [binary(bytes, '<', leastBytes), constant(leastBytes, OFFSET)];
  return { kind: 'conditional', condition, whenTrue, whenFalse: bytes, type: OFFSET, site: bytes.site };
}

function noneWraps(expression: Expression): Expression[] {
  // Only one arm of a choice is evaluated, and the other may well wrap.
  if (expression.kind === 'conditional' || expression.kind === 'logical') return [];
  const inner = operandsOf(expression).flatMap(noneWraps);
  if (expression.kind !== 'binary' || !['+', '-', '*', '<<'].includes(expression.operator)) return inner;
  const { type, left, right, operator } = expression;
  const exact = binary(widened(left), operator, operator === '<<' ? right : widened(right));
  const max = (1n << BigInt(type.signed ? type.bits - 1 : type.bits)) - 1n;
  return [...inner, binary(exact, '>=', type.signed ? ~max : 0n), binary(exact, '<=', max)];
}

/** In `n + -1`, the constant has been converted to the unsigned type of `n`. */
function widened(operand: Expression): Expression {
  if (operand.kind !== 'constant' || operand.type.bits < OFFSET.bits) return convert(operand, EXACT);
  return constant(wrap(operand.value, OFFSET), EXACT);
}
