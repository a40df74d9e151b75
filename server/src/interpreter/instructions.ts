import type { Binary, Convert, Expression, PointerExpression, Site, Unary, Variable } from '../ir/expression';
import type { MemoryStatement } from '../ir/memory';
import type { Opaque } from '../ir/opaque';
import type { EventStatement, Procedure, Statement } from '../ir/program';
import type { ScalarType } from '../ir/types';

/** Where a variable lives: at `offset`, at that offset in the frame, or at the address stored there. */
export interface Place {
  readonly variable: Variable;
  readonly storage: 'global' | 'local' | 'reference';
  readonly offset: number;
}

/** For a machine with an operand stack. */
export type Instruction = { readonly site: Site } & (
  | { readonly op: 'push'; readonly value: bigint; readonly type: ScalarType }
  /** `load` pushes every element. `checkIndex` leaves the index for `storeElement`. */
  | { readonly op: 'load' | 'loadElement' | 'address' | 'checkIndex' | 'storeElement'; readonly place: Place }
  /** Takes a value for each element, or one for all. */
  | { readonly op: 'store'; readonly place: Place; readonly count: number }
  | { readonly op: 'unary'; readonly expression: Unary<Expression> }
  | { readonly op: 'binary'; readonly expression: Binary<Expression> }
  | { readonly op: 'convert'; readonly expression: Convert<Expression> }
  /** `branch` takes a bool, and jumps when it is false. */
  | { readonly op: 'branch' | 'jump'; target: number }
  | { readonly op: 'require'; readonly statement: Extract<Statement, { kind: 'require' }> }
  | { readonly op: 'pointer'; readonly expression: PointerExpression }
  /**
   * Its operands are, from the top: its length, its plain operand and its addresses, the last first. Below them are the bools
   * that it has: `isCopied`, and each `isSizeKnown`. One with a target leaves its result for a `store`.
   */
  | { readonly op: 'memory'; readonly statement: MemoryStatement }
  /** These two leave their result for a `store` too. `results` is the name under which they are counted. */
  | { readonly op: 'draw'; readonly statement: Extract<Statement, { kind: 'draw' }> }
  | { readonly op: 'opaque'; readonly statement: Opaque; readonly results: string }
  /** Takes the value, and below it the channel if there is one. */
  | { readonly op: 'event'; readonly statement: EventStatement }
  | { readonly op: 'call'; readonly callee: string }
  /** Jumps to the `exit`, with the result, if any, on the stack. */
  | { readonly op: 'return'; target: number }
  /** `loop` marks the head of a loop. */
  | { readonly op: 'loop' | 'skip' | 'observe' | 'drop' | 'exit' | 'halt' }
);

export interface Code {
  readonly procedure: Procedure;
  /** The last is the only `exit`. */
  readonly instructions: readonly Instruction[];
  /** By slot. */
  readonly places: readonly Place[];
  /** The parameters fill the start of the frame. */
  readonly parameterSize: number;
  readonly frameSize: number;
}
