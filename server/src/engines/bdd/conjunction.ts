// Bryant's Apply for `and`, by Shannon expansion on the top variable. With complement edges it gives `or` too.
import { Tag } from './cache';
import { type Bdd, Edge, Field, offsetOf } from './handle';
import { deepened } from './memory';
import { BddOperation } from './operation';

const enum Frame {
  F,
  G,
  Level,
  HighF,
  HighG,
  Low,
  Words,
}

export class Conjunction extends BddOperation {
  and(f: Bdd, g: Bdd): Bdd {
    const { store, cache, meter } = this;
    let { stack } = this;
    let top = -Frame.Words;
    f |= 0;
    g |= 0;
    for (;;) {
      if (f > g) {
        const larger = f;
        f = g;
        g = larger;
      }
      let result: Bdd;
      if (f <= Edge.True) result = f === Edge.True ? g : Edge.False;
      else if ((f ^ g) <= 1) result = f === g ? f : Edge.False;
      else if ((result = cache.find(f, g, Tag.And)) === Edge.None) {
        meter.step();
        top += Frame.Words;
        if (top + Frame.Words > stack.length) stack = this.stack = deepened(stack, meter);
        const { nodes } = store;
        const atF = offsetOf(f);
        const atG = offsetOf(g);
        const levelF = nodes[atF];
        const levelG = nodes[atG];
        stack[top + Frame.F] = f;
        stack[top + Frame.G] = g;
        stack[top + Frame.Level] = levelF < levelG ? levelF : levelG;
        stack[top + Frame.HighF] = levelF <= levelG ? nodes[atF + Field.High] ^ (f & 1) : f;
        stack[top + Frame.HighG] = levelG <= levelF ? nodes[atG + Field.High] ^ (g & 1) : g;
        stack[top + Frame.Low] = Edge.None;
        if (levelF <= levelG) f = nodes[atF + Field.Low] ^ (f & 1);
        if (levelG <= levelF) g = nodes[atG + Field.Low] ^ (g & 1);
        continue;
      }
      for (; ; top -= Frame.Words) {
        if (top < 0) return result;
        meter.unwind(top);
        const low = stack[top + Frame.Low];
        if (low === Edge.None) break;
        f = stack[top + Frame.F];
        g = stack[top + Frame.G];
        result = store.remake(stack[top + Frame.Level], low, result, f, g) | 0;
        cache.save(f, g, Tag.And, result);
      }
      stack[top + Frame.Low] = result;
      f = stack[top + Frame.HighF];
      g = stack[top + Frame.HighG];
    }
  }

  or(f: Bdd, g: Bdd): Bdd {
    return this.and(f ^ 1, g ^ 1) ^ 1;
  }

  /** Whether `f and g` can hold. It shares the cache with `and`, since a pair that cannot has the conjunction false. */
  intersects(f: Bdd, g: Bdd): boolean {
    const { store, cache, meter } = this;
    let { stack } = this;
    let top = -Frame.Words;
    f |= 0;
    g |= 0;
    for (;;) {
      if (f > g) {
        const larger = f;
        f = g;
        g = larger;
      }
      if (f !== Edge.False && (f ^ g) !== 1) {
        if (f === Edge.True || f === g) return true;
        const known = cache.find(f, g, Tag.And);
        if (known > Edge.False) return true;
        if (known === Edge.None) {
          meter.step();
          top += Frame.Words;
          if (top + Frame.Words > stack.length) stack = this.stack = deepened(stack, meter);
          const levelF = store.level(f);
          const levelG = store.level(g);
          stack[top + Frame.F] = f;
          stack[top + Frame.G] = g;
          stack[top + Frame.HighF] = levelF <= levelG ? store.high(f) : f;
          stack[top + Frame.HighG] = levelG <= levelF ? store.high(g) : g;
          stack[top + Frame.Low] = Edge.None;
          if (levelF <= levelG) f = store.low(f);
          if (levelG <= levelF) g = store.low(g);
          continue;
        }
      }
      for (; ; top -= Frame.Words) {
        if (top < 0) return false;
        if (stack[top + Frame.Low] === Edge.None) break;
        meter.unwind(top);
        cache.save(stack[top + Frame.F], stack[top + Frame.G], Tag.And, Edge.False);
      }
      stack[top + Frame.Low] = Edge.False;
      f = stack[top + Frame.HighF];
      g = stack[top + Frame.HighG];
    }
  }
}
