import { check, type CheckHooks } from '../../driver/check';
import type { Compiled } from '../../driver/compiled';
import type { CheckOptions } from '../../driver/options';
import type { CheckResult } from '../../verify/result';

const QUICK_MS = 300;
const EXTRA_TIMINGS = 4;

/** Repeats a quick check. Otherwise whichever mode comes first would pay for warming up the JavaScript engine. */
export function timedCheck(compilation: Compiled, options: CheckOptions, hooks: CheckHooks): CheckResult {
  let best = check(compilation, options, hooks);
  for (let left = EXTRA_TIMINGS; left > 0 && best.stats.milliseconds < QUICK_MS; left--) {
    const again = check(compilation, options, hooks);
    if (again.verdict === best.verdict && again.stats.milliseconds < best.stats.milliseconds) best = again;
  }
  return best;
}
