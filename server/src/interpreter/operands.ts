import { accessesOf, plainOperandOf, storedType, type MemoryStatement } from '../ir/memory';
import { bytesOf } from '../ir/types';
import type { Address } from './accesses';

/** The operands of a statement that uses memory. */
export interface MemoryOperands {
  readonly addresses: readonly Address[];
  /** Its `plainOperandOf`. */
  readonly value: bigint;
  /** In bytes, also for a load or a store. */
  readonly length: number;
  /** Of a copy. */
  readonly copiesPadding: boolean;
  /** How many there are on the stack. */
  readonly count: number;
}

export function operandsFor(statement: MemoryStatement, stack: readonly bigint[]): MemoryOperands {
  const accesses = accessesOf(statement);
  let top = stack.length;
  const length = 'length' in statement ? Number(stack[--top]) : scalarSize(statement);
  const value = plainOperandOf(statement) ? stack[--top] : 0n;
  const first = (top -= accesses.length);
  const copiesPadding = statement.kind !== 'copy' || !statement.padding || stack[--top] !== 0n;
  const addresses = new Array<Address>(accesses.length);
  for (let position = accesses.length - 1; position >= 0; position--) {
    const isSizeKnown = accesses[position].isSizeKnown !== undefined && stack[--top] !== 0n;
    addresses[position] = {
      pointer: stack[first + position],
      isSizeKnown,
      isInitialisation: accesses[position].isInitialisation,
    };
  }
  return { addresses, value, length, copiesPadding, count: stack.length - top };
}

/** How far below the top of the stack the address at this position is. */
export function depthOfAddress(statement: MemoryStatement, position: number): number {
  return Number('length' in statement) + Number('value' in statement) + accessesOf(statement).length - 1 - position;
}

function scalarSize(statement: MemoryStatement): number {
  if (statement.kind === 'load') return bytesOf(statement.target.type);
  return statement.kind === 'store' ? bytesOf(storedType(statement)) : 0;
}
