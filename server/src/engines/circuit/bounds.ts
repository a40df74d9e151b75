// A range analysis with upper bounds only, computed for each gate as it is made.
import type { BinaryOperator } from '../../ir/expression';
import type { ScalarType } from '../../ir/types';
import { constantOf, type Gate, type GateOperation } from './gate';

export function largestOf({ bits, signed }: ScalarType): bigint {
  return (1n << BigInt(signed ? bits - 1 : bits)) - 1n;
}

/** An upper bound of a value that is never negative. It settles most index checks with no BDD. */
export function boundOf(operation: GateOperation, operands: readonly Gate[], type: ScalarType): bigint | undefined {
  const bound = unwrappedBound(operation, operands);
  const largest = largestOf(type);
  if (bound !== undefined && bound <= largest) return bound;
  return type.signed ? undefined : largest;
}

function unwrappedBound(operation: GateOperation, operands: readonly Gate[]): bigint | undefined {
  switch (operation.kind) {
    case 'constant':
      return operation.value >= 0n ? operation.value : undefined;
    case 'convert':
      return operands[0].max;
    case 'select':
    case 'lookup':
      return greatest(operands.slice(1));
    case 'table':
      return greatest(operands);
    case 'binary':
      return binaryBound(operation.operator, operands[0].max, operands[1]);
    default:
      return undefined;
  }
}

function binaryBound(operator: BinaryOperator, left: bigint | undefined, right: Gate): bigint | undefined {
  if (operator === '&') return left === undefined || (right.max !== undefined && right.max < left) ? right.max : left;
  if (left === undefined || right.max === undefined) return undefined;
  if (operator === '+') return left + right.max;
  if (operator === '*') return left * right.max;
  const value = constantOf(right);
  if (value === undefined || value === 0n) return undefined;
  if (operator === '>>') return left >> (value < 64n ? value : 64n);
  if (operator === '/') return left / value;
  return operator === '%' ? value - 1n : undefined;
}

function greatest(gates: readonly Gate[]): bigint | undefined {
  let most = 0n;
  for (const { max } of gates) {
    if (max === undefined) return undefined;
    if (max > most) most = max;
  }
  return most;
}
