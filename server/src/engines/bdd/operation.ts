import type { OperationCache } from './cache';
import { NO_WORDS } from './memory';
import type { WorkMeter } from './meter';
import type { NodeStore } from './store';

export interface Tables {
  readonly store: NodeStore;
  readonly cache: OperationCache;
  readonly meter: WorkMeter;
}

/**
 * A recursive algorithm run on a stack of its own, since a diagram may be far deeper than the native stack.
 *
 * Each has the same shape. The outer loop goes down: it answers its arguments at once, or pushes a frame and turns to
 * their low cofactors. The inner loop goes up with that answer: a frame without a low result takes it and sends the
 * high cofactors down; a frame with one is finished and popped. No operation calls itself, even through another.
 *
 * The `| 0` on arguments and on results of calls lets the compiler keep handles unboxed through the loops.
 */
export abstract class BddOperation {
  protected readonly store: NodeStore;
  protected readonly cache: OperationCache;
  protected readonly meter: WorkMeter;
  protected stack: Int32Array = NO_WORDS;

  constructor(tables: Tables) {
    this.store = tables.store;
    this.cache = tables.cache;
    this.meter = tables.meter;
  }
}
