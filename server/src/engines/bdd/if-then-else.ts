// The ITE algorithm, with equivalent calls brought to one standard triple before the cache is asked (Brace, Rudell and
// Bryant, "Efficient Implementation of a BDD Package").
import type { Conjunction } from './conjunction';
import { type Bdd, Edge, Field, offsetOf } from './handle';
import { deepened } from './memory';
import { BddOperation, type Tables } from './operation';

const enum Frame {
  F,
  G,
  H,
  Sign,
  Level,
  HighF,
  HighG,
  HighH,
  Low,
  Words,
}

/** If-then-else, which also serves for exclusive or. */
export class IfThenElse extends BddOperation {
  constructor(
    tables: Tables,
    private readonly conjunction: Conjunction,
  ) {
    super(tables);
  }

  ite(f: Bdd, g: Bdd, h: Bdd): Bdd {
    const { store, cache, meter, conjunction } = this;
    let { stack } = this;
    let top = -Frame.Words;
    f |= 0;
    g |= 0;
    h |= 0;
    for (;;) {
      // A branch that is the condition, or its complement, is a constant.
      if ((f ^ g) <= 1) g = f ^ g ^ 1;
      if ((f ^ h) <= 1) h = f ^ h;
      let result: Bdd;
      if (f <= Edge.True) result = f === Edge.False ? h : g;
      else if (g === h) result = g;
      else if (g <= Edge.True) result = conjunction.and(f ^ 1, h ^ g) ^ g;
      else if (h <= Edge.True) result = conjunction.and(f, g ^ h) ^ h;
      else {
        // Equivalent calls get one key: `f iff g` has its smaller operand first, and f and g are not complemented.
        if ((g ^ h) === 1 && g < f) {
          const smaller = g;
          g = f;
          h = f ^ 1;
          f = smaller;
        }
        if (f & 1) {
          const otherwise = g;
          f ^= 1;
          g = h;
          h = otherwise;
        }
        const sign = g & 1;
        g ^= sign;
        h ^= sign;
        result = cache.find(f, g, h);
        if (result === Edge.None) {
          meter.step();
          top += Frame.Words;
          if (top + Frame.Words > stack.length) stack = this.stack = deepened(stack, meter);
          const { nodes } = store;
          const atF = offsetOf(f);
          const atG = offsetOf(g);
          const atH = offsetOf(h);
          const level = Math.min(nodes[atF], nodes[atG], nodes[atH]);
          stack[top + Frame.F] = stack[top + Frame.HighF] = f;
          stack[top + Frame.G] = stack[top + Frame.HighG] = g;
          stack[top + Frame.H] = stack[top + Frame.HighH] = h;
          stack[top + Frame.Sign] = sign;
          stack[top + Frame.Level] = level;
          stack[top + Frame.Low] = Edge.None;
          if (nodes[atF] === level) {
            stack[top + Frame.HighF] = nodes[atF + Field.High];
            f = nodes[atF + Field.Low];
          }
          if (nodes[atG] === level) {
            stack[top + Frame.HighG] = nodes[atG + Field.High];
            g = nodes[atG + Field.Low];
          }
          if (nodes[atH] === level) {
            stack[top + Frame.HighH] = nodes[atH + Field.High] ^ (h & 1);
            h = nodes[atH + Field.Low] ^ (h & 1);
          }
          continue;
        }
        result ^= sign;
      }
      for (; ; top -= Frame.Words) {
        if (top < 0) return result;
        meter.unwind(top);
        const low = stack[top + Frame.Low];
        if (low === Edge.None) break;
        result = store.make(stack[top + Frame.Level], low, result) | 0;
        cache.save(stack[top + Frame.F], stack[top + Frame.G], stack[top + Frame.H], result);
        result ^= stack[top + Frame.Sign];
      }
      stack[top + Frame.Low] = result;
      f = stack[top + Frame.HighF];
      g = stack[top + Frame.HighG];
      h = stack[top + Frame.HighH];
    }
  }
}
