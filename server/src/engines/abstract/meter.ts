import type { Poll } from '../../support/budget';

const STEPS_PER_POLL = 50_000;

/** Why the abstract interpreter stopped short. */
export type Obstruction = 'steps' | 'memory' | 'heap' | 'recursion' | 'pointer-as-bytes' | 'open-size' | 'halt';

export class GaveUp extends Error {
  constructor(readonly obstruction: Obstruction) {
    super(`abstract interpretation gave up: ${obstruction}`);
  }
}

/** Counts work in steps, each about the cost of one instruction on known values. */
export class Meter {
  steps = 0;
  /** The steps that summaries have saved. */
  saved = 0;
  /** How many have been compiled. */
  instructions = 0;
  private nextCheck = 0;

  constructor(
    readonly limit: number,
    private readonly poll?: Poll,
  ) {}

  get isHalfSpent(): boolean {
    return 2 * this.steps > this.limit;
  }

  charge(steps: number): void {
    if ((this.steps += steps) >= this.nextCheck) this.check();
  }

  private check(): void {
    if (this.steps > this.limit) throw new GaveUp('steps');
    this.nextCheck = this.steps + STEPS_PER_POLL;
    this.poll?.();
  }
}
