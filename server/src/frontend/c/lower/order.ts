import type { Variable } from '../../../ir/expression';
import type { Span } from '../../../support/source';
import type { CFunction } from './function';
import type { Address } from './value';

export interface MemoryEffect {
  readonly address: Address;
  readonly size: number;
  readonly isWrite: boolean;
}

export type Effect =
  MemoryEffect | { readonly variable: Variable; readonly isWrite: boolean } | { readonly callee: CFunction };

/** What the code of one function reads, writes and calls, and which of that C leaves in no order. */
export class Order {
  readonly effects: Effect[] = [];
  readonly unordered: { readonly at: Span; readonly operands: readonly Effect[][] }[] = [];

  note(effect: Effect): void {
    this.effects.push(effect);
  }

  get position(): number {
    return this.effects.length;
  }

  since(position: number): Effect[] {
    return this.effects.slice(position);
  }

  /** Takes the effects of each operand of the expression at `at`. */
  leaveOpen(at: Span, operands: readonly Effect[][]): void {
    if (operands.filter(({ length }) => length > 0).length > 1) this.unordered.push({ at, operands });
  }
}
