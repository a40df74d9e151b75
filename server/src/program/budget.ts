export type Limit = 'time' | 'memory' | 'cancelled' | 'effort';

export class LimitError extends Error {
  constructor(readonly limit: Limit) {
    super(`limit reached: ${limit}`);
  }
}

/** Long computations call this often. It throws a `LimitError` to stop them. */
export type Poll = () => void;

export function pollFor(timeoutSeconds: number, isCancelled?: () => boolean): Poll {
  const deadline = performance.now() + timeoutSeconds * 1000;
  return () => {
    if (isCancelled?.()) throw new LimitError('cancelled');
    if (performance.now() > deadline) throw new LimitError('time');
  };
}
