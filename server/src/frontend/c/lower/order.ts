import type { Expression, Variable } from '../../../ir/expression';
import type { Obstacle } from '../../../ir/program';
import type { SyntaxNode } from '../../syntax/node';
import type { IntegerType, PointerType, RecordType } from '../types/ctype';
import type { CFunction } from './function';
import type { Address } from './value';

export interface MemoryEffect {
  readonly address: Address;
  readonly size: number;
  /** Set if it goes through the type of a scalar, and not byte by byte. */
  readonly scalar?: IntegerType | PointerType;
  readonly isWrite: boolean;
}

export type Effect =
  | MemoryEffect
  | { readonly variable: Variable; readonly isWrite: boolean }
  | { readonly callee: CFunction }
  /** A check that may end the run. */
  | { readonly stop: Obstacle };

/** An expression whose operands C leaves in no order. */
export interface Unordered {
  readonly at: SyntaxNode;
  /** The effects of each. */
  readonly operands: readonly Effect[][];
  /** The positions of those that were lowered in every order. */
  readonly permuted: readonly number[];
}

/** For each expression, the positions of the operands that change what another uses, or use what another changes. */
export type Contested = ReadonlyMap<SyntaxNode, readonly number[]>;

/** What the code of one function reads, writes and calls, and which of that C leaves in no order. */
export class Order {
  readonly effects: Effect[] = [];
  readonly unordered: Unordered[] = [];
  /** The pointers that it picks a member through, each with the struct that it takes to be there. */
  readonly views: { readonly address: Address; readonly type: RecordType }[] = [];
  /** The pairs of pointers that it compares or subtracts. */
  readonly compared: (readonly Expression[])[] = [];

  note(effect: Effect): void {
    this.effects.push(effect);
  }

  /** Notes one effect, or none, for all that `work` does. */
  asOne<T>(effect: Effect | undefined, work: () => T): T {
    const { position } = this;
    const result = work();
    this.effects.length = position;
    if (effect) this.note(effect);
    return result;
  }

  get position(): number {
    return this.effects.length;
  }

  since(position: number): Effect[] {
    return this.effects.slice(position);
  }

  leaveOpen(at: SyntaxNode, operands: readonly Effect[][], permuted: readonly number[] = []): void {
    if (operands.filter(({ length }) => length > 0).length > 1) this.unordered.push({ at, operands, permuted });
  }
}
