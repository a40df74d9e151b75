// The relational product: conjunction and existential quantification in one pass, which is how images are computed.
import type { Conjunction } from './conjunction';
import { type Bdd, Edge, Field, offsetOf } from './handle';
import { deepened } from './memory';
import { BddOperation, type Tables } from './operation';
import type { VariableSet } from './variable-map';

const enum Frame {
  /** The first word of the cache key, or `Unsaved`. */
  F,
  G,
  /** The level of the node to make, or `Quantified`. */
  Level,
  HighF,
  HighG,
  /** The low result, `Edge.None` until there is one, or `HighIsFalse` if it is the only result to wait for. */
  Low,
  Words,
}

const enum Mark {
  Unsaved = 0,
  Quantified = -1,
  HighIsFalse = -2,
}

export class Quantification extends BddOperation {
  constructor(
    tables: Tables,
    private readonly conjunction: Conjunction,
  ) {
    super(tables);
  }

  /** `exists set. f and g`, without building the conjunction. */
  andExists(f: Bdd, g: Bdd, set: VariableSet): Bdd {
    const { store, cache, meter, conjunction } = this;
    const { tag, deepest } = set;
    let { stack } = this;
    let top = -Frame.Words;
    f |= 0;
    g |= 0;
    for (;;) {
      if (f === g) f = Edge.True;
      if (f > g) {
        const larger = f;
        f = g;
        g = larger;
      }
      let result: Bdd = Edge.False;
      if (f !== Edge.False && (f ^ g) !== 1) {
        const { nodes } = store;
        const atF = offsetOf(f);
        const atG = offsetOf(g);
        const levelF = nodes[atF];
        const levelG = nodes[atG];
        const level = levelF < levelG ? levelF : levelG;
        const lowF = levelF === level ? nodes[atF + Field.Low] ^ (f & 1) : f;
        const highF = levelF === level ? nodes[atF + Field.High] ^ (f & 1) : f;
        const lowG = levelG === level ? nodes[atG + Field.Low] ^ (g & 1) : g;
        const highG = levelG === level ? nodes[atG + Field.High] ^ (g & 1) : g;
        const noLow = lowF === Edge.False || lowG === Edge.False;
        const noHigh = highF === Edge.False || highG === Edge.False;
        if (level > deepest) result = f === Edge.True ? g : conjunction.and(f, g) | 0;
        else if (!noLow || !noHigh) {
          // Relations are full of steps with one branch. Redoing one costs less than a trip to the cache, and cannot
          // multiply, so only a pseudo-random quarter of them is cached: enough to cut long chains short.
          const cached = noLow === noHigh || Math.imul((f + g) | 0, 0x2c1b3c6d) >>> 30 === 0;
          if (!cached || (result = cache.find(f, g, tag)) === Edge.None) {
            meter.step();
            const kept = set.at(level) === Edge.None;
            if (cached || kept) {
              top += Frame.Words;
              if (top + Frame.Words > stack.length) stack = this.stack = deepened(stack, meter);
              stack[top + Frame.F] = cached ? f : Mark.Unsaved;
              stack[top + Frame.G] = g;
              stack[top + Frame.Level] = kept ? level : Mark.Quantified;
              stack[top + Frame.HighF] = highF;
              stack[top + Frame.HighG] = highG;
              stack[top + Frame.Low] = noLow ? Edge.False : noHigh ? Mark.HighIsFalse : Edge.None;
            }
            f = noLow ? highF : lowF;
            g = noLow ? highG : lowG;
            continue;
          }
        }
      }
      for (; ; top -= Frame.Words) {
        if (top < 0) return result;
        meter.unwind(top);
        const level = stack[top + Frame.Level];
        let low = stack[top + Frame.Low];
        if (low === Mark.HighIsFalse) {
          low = result;
          result = Edge.False;
        }
        if (low === Edge.None) {
          // A true low branch decides a disjunction.
          if (level !== Mark.Quantified || result !== Edge.True) break;
        } else if (level !== Mark.Quantified) result = store.make(level, low, result) | 0;
        else if (result === Edge.False) result = low;
        else if (low !== Edge.False) result = conjunction.and(low ^ 1, result ^ 1) ^ 1;
        f = stack[top + Frame.F];
        if (f !== Mark.Unsaved) cache.save(f, stack[top + Frame.G], tag, result);
      }
      stack[top + Frame.Low] = result;
      f = stack[top + Frame.HighF];
      g = stack[top + Frame.HighG];
    }
  }
}
