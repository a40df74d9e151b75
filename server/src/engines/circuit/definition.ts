import type { Cell } from '../../pushdown/system';
import { constant, read, type Term } from '../../pushdown/term';
import { constantOf, type Gate } from './gate';

export function termFor(gate: Gate): Term<Cell> {
  const value = constantOf(gate);
  return value === undefined ? read<Cell>(gate, 0) : constant(value, gate.type, 0);
}

/** The gate as a term over its operands. Undefined for one that is no operator. */
export function definitionOf(gate: Gate): Term<Cell> | undefined {
  const { operation, operands, type } = gate;
  const part = (index: number): Term<Cell> => termFor(operands[index]);
  switch (operation.kind) {
    case 'constant':
      return termFor(gate);
    case 'not':
      return { kind: 'unary', operator: '~', operand: part(0), type, site: 0 };
    case 'convert':
      return { kind: 'convert', operand: part(0), type, site: 0 };
    case 'binary':
      return { kind: 'binary', operator: operation.operator, left: part(0), right: part(1), type, site: 0 };
    case 'select':
      return { kind: 'conditional', condition: part(0), whenTrue: part(1), whenFalse: part(2), type, site: 0 };
    case 'lookup':
      return { kind: 'element', variable: operands[1], index: part(0), type, site: 0 };
    default:
      return undefined;
  }
}
