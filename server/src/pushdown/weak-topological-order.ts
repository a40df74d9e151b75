// The order in which to visit a routine's points: a weak topological order (Bourdoncle, "Efficient chaotic iteration
// strategies with widenings"). Points follow structured text, so the loops give it with no search.
import { lookup, memoize } from '../support/lookup';
import { loopsOf, type LoopRange } from './loops';
import type { Point } from './rule';
import { rulesByPoint, type Routine, type Rule } from './system';

/** A place in the order in which a routine's points are visited. */
export type Turn = number;

const orders = new WeakMap<Routine, WeakTopologicalOrder>();

/**
 * Taking the lowest turn first lets all paths to a point arrive before it is visited. A loop's head has a second turn
 * after the loop's last point, for the ways back, so that each iteration ends before the next begins.
 */
export class WeakTopologicalOrder {
  readonly rules: readonly (readonly Rule[])[];
  readonly loops: ReadonlyMap<Point, LoopRange>;
  /** The point that each turn visits. */
  readonly points: Point[] = [];
  private readonly turns: Turn[] = [];
  private readonly returns = new Map<Point, Turn>();

  static of(routine: Routine): WeakTopologicalOrder {
    return memoize(orders, routine, () => new WeakTopologicalOrder(routine));
  }

  private constructor(routine: Routine) {
    this.rules = rulesByPoint(routine);
    this.loops = loopsOf(routine);
    const open: LoopRange[] = [];
    for (let point = 0; point <= routine.exit; point++) {
      this.turns.push(this.points.push(point) - 1);
      const loop = this.loops.get(point);
      if (loop) open.push(loop);
      for (let inner = open.at(-1); inner?.last === point; inner = open.at(-1)) {
        this.returns.set(inner.head, this.points.push(inner.head) - 1);
        open.pop();
      }
    }
  }

  turnOf(point: Point): Turn {
    return this.turns[point];
  }

  turnAfter({ from, to }: { readonly from: Point; readonly to: Point }): Turn {
    return to > from ? this.turns[to] : lookup(this.returns, to);
  }
}
