import { join, sum, widened, type StridedInterval } from './strided-interval';

/** What a pointer may point to: for each object's number, the offsets. */
export type Targets = ReadonlyMap<number, StridedInterval>;

export const NO_TARGETS: Targets = new Map();

/** An offset that keeps growing, as in a loop, loses its bounds after this many steps. */
const STEPS_BEFORE_WIDENING = 3;

export function moved(targets: Targets, by: StridedInterval): Targets {
  return new Map([...targets].map(([object, offsets]) => [object, sum(offsets, by)]));
}

/** A set of targets that only grows, and does so finitely often. */
export class GrowingTargets {
  readonly targets = new Map<number, StridedInterval>();
  private readonly steps = new Map<number, number>();

  /** Returns whether it grew. */
  add(added: Targets): boolean {
    let grew = false;
    for (const [object, offsets] of added) {
      const old = this.targets.get(object);
      const both = old ? join(old, offsets) : offsets;
      if (both === old) continue;
      const steps = this.steps.get(object) ?? 0;
      this.steps.set(object, steps + 1);
      this.targets.set(object, steps > STEPS_BEFORE_WIDENING ? widened(both) : both);
      grew = true;
    }
    return grew;
  }
}
