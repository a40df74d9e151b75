const STEPS_PER_POLL = 2048;

/** Counts work, and polls for cancellation at a steady rate. */
export class WorkMeter {
  private fuel = STEPS_PER_POLL;
  private spent = 0;
  private chores = 0;

  constructor(
    readonly poll: () => void,
    private readonly afterSteps: (steps: number) => void,
  ) {}

  get work(): number {
    return this.spent + STEPS_PER_POLL - this.fuel;
  }

  /** One step of an operation that missed the cache. */
  step(): void {
    if (--this.fuel === 0) this.refuel();
  }

  /** Bookkeeping, which must be open to cancellation but does not count as work. */
  chore(steps = 1): void {
    this.chores += steps;
    if (this.chores < STEPS_PER_POLL) return;
    this.chores = 0;
    this.poll();
  }

  /** A return from a frame. Only a deep stack can take long to unwind without a step in between. */
  unwind(stackWords: number): void {
    if (stackWords > 8192) this.chore();
  }

  private refuel(): void {
    this.spent += STEPS_PER_POLL;
    this.fuel = STEPS_PER_POLL;
    this.poll();
    this.afterSteps(STEPS_PER_POLL);
  }
}
