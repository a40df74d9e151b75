import type { Conjunction } from './conjunction';
import { type Bdd, Edge, Field, offsetOf } from './handle';
import { deepened } from './memory';
import { Operation, type Tables } from './operation';
import type { VariableSet } from './variable-map';

const enum Frame {
  F,
  G,
  /** The level of the node to make, or `Quantified`. */
  Level,
  HighF,
  HighG,
  Low,
  Words,
}

const enum Mark {
  Quantified = 0,
}

export class Quantification extends Operation {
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
        if (level > deepest) result = f === Edge.True ? g : conjunction.and(f, g);
        else if ((result = cache.find(f, g, tag)) === Edge.None) {
          meter.step();
          top += Frame.Words;
          if (top + Frame.Words > stack.length) stack = this.stack = deepened(stack, meter);
          stack[top + Frame.F] = f;
          stack[top + Frame.G] = g;
          stack[top + Frame.Level] = set.at(level) === Edge.None ? level : Mark.Quantified;
          stack[top + Frame.HighF] = levelF === level ? nodes[atF + Field.High] ^ (f & 1) : f;
          stack[top + Frame.HighG] = levelG === level ? nodes[atG + Field.High] ^ (g & 1) : g;
          stack[top + Frame.Low] = Edge.None;
          if (levelF === level) f = nodes[atF + Field.Low] ^ (f & 1);
          if (levelG === level) g = nodes[atG + Field.Low] ^ (g & 1);
          continue;
        }
      }
      for (; ; top -= Frame.Words) {
        if (top < 0) return result;
        const low = stack[top + Frame.Low];
        const level = stack[top + Frame.Level];
        if (low === Edge.None) {
          // A true low branch decides a disjunction.
          if (level !== Mark.Quantified || result !== Edge.True) break;
        } else if (level !== Mark.Quantified) result = store.make(level, low, result);
        else if (result === Edge.False) result = low;
        else if (low !== Edge.False) result = conjunction.or(low, result);
        cache.save(stack[top + Frame.F], stack[top + Frame.G], tag, result);
      }
      stack[top + Frame.Low] = result;
      f = stack[top + Frame.HighF];
      g = stack[top + Frame.HighG];
    }
  }
}
