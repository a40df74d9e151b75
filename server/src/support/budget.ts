/** The most bits that the variables of one set of BDDs may have together. */
export const MAX_STATE_BITS = 2 ** 21;
/** Each leak lists every global, so the leaks of one result times the elements of its globals must be bounded. */
export const MAX_REPORTED_ELEMENTS = 2 ** 21;

/** `heap` is Node's own limit on memory, which may be the lower one. */
export type Limit = 'time' | 'memory' | 'heap' | 'state' | 'report' | 'cancelled' | 'effort';

export class LimitError extends Error {
  constructor(readonly limit: Limit) {
    super(`limit reached: ${limit}`);
  }
}

/** Long computations call this often. It throws a `LimitError` to stop them. */
export type Poll = () => void;

/** For a loop whose steps are too small to be worth a poll each. */
export function paced(poll: Poll | undefined, steps = 1024): Poll {
  let left = steps;
  return () => {
    if (--left > 0) return;
    left = steps;
    poll?.();
  };
}

export function pollFor(timeoutSeconds: number, isCancelled?: () => boolean, onTime?: (now: number) => void): Poll {
  const deadline = performance.now() + timeoutSeconds * 1000;
  return () => {
    if (isCancelled?.()) throw new LimitError('cancelled');
    const now = performance.now();
    if (now > deadline) throw new LimitError('time');
    onTime?.(now);
  };
}

export function formatCount(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}
