import { Tag } from './cache';
import type { Conjunction } from './conjunction';
import { type Bdd, Edge } from './handle';
import { deepened } from './memory';
import { Operation, type Tables } from './operation';

const enum Frame {
  F,
  Care,
  Level,
  HighF,
  HighCare,
  Low,
  Words,
}

const enum Mark {
  /** In place of a level: the frame has one subproblem, whose result is its own. */
  Forward = 0,
}

/** The restrict operator of Coudert and Madre. */
export class Restriction extends Operation {
  constructor(
    tables: Tables,
    private readonly conjunction: Conjunction,
  ) {
    super(tables);
  }

  restrict(f: Bdd, care: Bdd): Bdd {
    const { store, cache, meter } = this;
    let { stack } = this;
    let top = -Frame.Words;
    for (;;) {
      let result: Bdd;
      if (f <= Edge.True || care <= Edge.True) result = f;
      else if ((f ^ care) <= 1) result = f === care ? Edge.True : Edge.False;
      else if ((result = cache.find(f, care, Tag.Restrict)) === Edge.None) {
        meter.step();
        top += Frame.Words;
        if (top + Frame.Words > stack.length) stack = this.stack = deepened(stack, meter);
        stack[top + Frame.F] = f;
        stack[top + Frame.Care] = care;
        stack[top + Frame.Level] = Mark.Forward;
        stack[top + Frame.Low] = Edge.None;
        const level = store.level(f);
        const careLevel = store.level(care);
        const lowCare = careLevel <= level ? store.low(care) : care;
        const highCare = careLevel <= level ? store.high(care) : care;
        if (careLevel < level) care = this.conjunction.or(lowCare, highCare);
        else if (lowCare === Edge.False) {
          f = store.high(f);
          care = highCare;
        } else {
          if (highCare !== Edge.False) stack[top + Frame.Level] = level;
          stack[top + Frame.HighF] = store.high(f);
          stack[top + Frame.HighCare] = highCare;
          f = store.low(f);
          care = lowCare;
        }
        continue;
      }
      for (; ; top -= Frame.Words) {
        if (top < 0) return result;
        meter.unwind(top);
        const level = stack[top + Frame.Level];
        if (level !== Mark.Forward) {
          if (stack[top + Frame.Low] === Edge.None) break;
          result = store.make(level, stack[top + Frame.Low], result);
        }
        cache.save(stack[top + Frame.F], stack[top + Frame.Care], Tag.Restrict, result);
      }
      stack[top + Frame.Low] = result;
      f = stack[top + Frame.HighF];
      care = stack[top + Frame.HighCare];
    }
  }
}
