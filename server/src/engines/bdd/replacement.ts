// Renaming and cofactoring, in one pass from the leaves up. A node whose new variable is out of order is rebuilt by
// ITE.
import type { IfThenElse } from './if-then-else';
import { type Bdd, Edge, Field, offsetOf } from './handle';
import { deepened } from './memory';
import { BddOperation, type Tables } from './operation';
import type { VariableOrder } from './order';
import type { Renaming, Substitution } from './variable-map';

const enum Frame {
  /** With its sign, which the cache leaves out. */
  F,
  /** The level of the variable that takes this node's place, unless `Condition` does. */
  Level,
  Condition,
  High,
  Low,
  Words,
}

/** Replaces variables, all at once, by other variables or by constants. */
export class VariableReplacement extends BddOperation {
  constructor(
    tables: Tables,
    private readonly ifThenElse: IfThenElse,
    private readonly order: VariableOrder,
  ) {
    super(tables);
  }

  replace(f: Bdd, map: Renaming | Substitution): Bdd {
    const { store, cache, meter, order } = this;
    const { tag, deepest } = map;
    const renames = map.kind === 'renaming';
    let { stack } = this;
    let top = -Frame.Words;
    f |= 0;
    for (;;) {
      const { nodes } = store;
      const at = offsetOf(f);
      const level = nodes[at];
      let result = f;
      if (level <= deepest) {
        result = cache.find(f & ~1, 0, tag);
        if (result === Edge.None) {
          meter.step();
          top += Frame.Words;
          if (top + Frame.Words > stack.length) stack = this.stack = deepened(stack, meter);
          const value = map.at(level);
          const condition = renames ? Edge.None : value;
          stack[top + Frame.F] = f;
          stack[top + Frame.Level] = renames && value !== Edge.None ? order.levelOf(value) : level;
          stack[top + Frame.Condition] = condition;
          // The branch that a constant rules out is not visited.
          stack[top + Frame.High] = condition === Edge.False ? Edge.False : nodes[at + Field.High];
          stack[top + Frame.Low] = Edge.None;
          f = condition === Edge.True ? Edge.False : nodes[at + Field.Low];
          continue;
        }
        result ^= f & 1;
      }
      for (; ; top -= Frame.Words) {
        if (top < 0) return result;
        meter.unwind(top);
        const low = stack[top + Frame.Low];
        if (low === Edge.None) break;
        result = this.join(stack[top + Frame.Level], stack[top + Frame.Condition], low, result) | 0;
        cache.save(stack[top + Frame.F] & ~1, 0, tag, result);
        result ^= stack[top + Frame.F] & 1;
      }
      stack[top + Frame.Low] = result;
      f = stack[top + Frame.High];
    }
  }

  private join(level: number, condition: Bdd, low: Bdd, high: Bdd): Bdd {
    const { store } = this;
    if (condition !== Edge.None) return condition === Edge.True ? high : low;
    if (level < store.level(low) && level < store.level(high)) return store.make(level, low, high);
    return this.ifThenElse.ite(store.make(level, Edge.False, Edge.True), high, low);
  }
}
