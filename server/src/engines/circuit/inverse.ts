// Undoes one-to-one gates, so that comparing a mixed value with a constant becomes comparing its input with another.
import { applyBinary, isShift } from '../../ir/operators';
import { wrap } from '../../ir/types';
import { constantOf, type Gate } from './gate';

/**
 * If the gate is a one-to-one function of another, that other gate and the value it has when this one is `value`.
 * Mixers are chains of such steps, and no variable order keeps their BDDs small.
 */
export function invert(gate: Gate, value: bigint): [operand: Gate, value: bigint] | undefined {
  const { operation, operands, type } = gate;
  const [left, right] = operands;
  if (operation.kind === 'not') return [left, wrap(~value, type)];
  if (operation.kind !== 'binary' || left.type.name !== type.name) return undefined;
  const constant = constantOf(right);
  if (constant === undefined) return operation.operator === '^' ? undoXorShift(left, right, value) : undefined;
  if (operation.operator === '+') return [left, wrap(value - constant, type)];
  if (operation.operator === '^') return [left, value ^ constant];
  if (operation.operator !== '*' || (constant & 1n) === 0n) return undefined;
  // Newton's method: each round doubles the number of correct low bits.
  let inverse = constant;
  for (let correct = 3; correct < type.bits; correct *= 2) inverse = wrap(inverse * (2n - constant * inverse), type);
  return [left, wrap(value * inverse, type)];
}

/** For `x ^ (x << k)` and the like. The shifted gate is the later one, so it is on the right. */
function undoXorShift(source: Gate, shifted: Gate, value: bigint): [Gate, bigint] | undefined {
  const { operation, operands, type } = shifted;
  if (operation.kind !== 'binary' || !isShift(operation.operator) || operands[0] !== source) return undefined;
  const count = constantOf(operands[1]);
  if (!count || (type.signed && operation.operator === '>>')) return undefined;
  let solution = value;
  for (let round = 0; round < type.bits; round++)
    solution = value ^ applyBinary(operation.operator, solution, count, type, operands[1].type);
  return [source, solution];
}
