import { internalError } from '../../driver/failure';
import { LimitError } from '../../support/budget';
import type { TaskAnswer } from './messages';

export function answer<Value>(compute: () => Value): TaskAnswer<Value> {
  try {
    return { value: compute() };
  } catch (thrown) {
    if (!(thrown instanceof LimitError)) return { problem: internalError(thrown).message };
    return { problem: thrown.limit === 'cancelled' ? 'it was cancelled' : `the ${thrown.limit} limit was reached` };
  }
}
