// Which calls are worth relations. A pass without them notes how each call site fared. The next pass then spares the
// costly ones that raised no alarm, such as the hashes around a loop whose bounds are in doubt.
import { memoize } from '../../support/lookup';
import type { Frame } from './frame';

/** A cheaper call may be a helper whose result matters to its caller's relations. */
const MIN_SPARED_STEPS = 2_000;

enum Outcome {
  Cheap,
  Costly,
  Doubtful,
}

export class Focus {
  /** Whether some call has been spared. */
  isUsed = false;
  /** By procedure, and then by the instruction after the call. */
  private readonly outcomes = new Map<string, Outcome[]>();

  /** For the call that the frame has just made. */
  note({ code, pc }: Frame, steps: number, raisesAlarms: boolean): void {
    if (!raisesAlarms && steps < MIN_SPARED_STEPS) return;
    const outcomes = memoize(this.outcomes, code.procedure.name, () => []);
    outcomes[pc] = Math.max(outcomes[pc] ?? Outcome.Cheap, raisesAlarms ? Outcome.Doubtful : Outcome.Costly);
  }

  spares({ code, pc }: Frame): boolean {
    const isSpared = this.outcomes.get(code.procedure.name)?.[pc] === Outcome.Costly;
    this.isUsed ||= isSpared;
    return isSpared;
  }
}
