/** `heap` is Node's own limit on memory, which may be the lower one. */
export type Limit = 'time' | 'memory' | 'heap' | 'cancelled' | 'effort';

export class LimitError extends Error {
  constructor(readonly limit: Limit) {
    super(`limit reached: ${limit}`);
  }
}

/** Long computations call this often. It throws a `LimitError` to stop them. */
export type Poll = () => void;

export function pollFor(timeoutSeconds: number, isCancelled?: () => boolean, onTime?: (now: number) => void): Poll {
  const deadline = performance.now() + timeoutSeconds * 1000;
  return () => {
    if (isCancelled?.()) throw new LimitError('cancelled');
    const now = performance.now();
    if (now > deadline) throw new LimitError('time');
    onTime?.(now);
  };
}

/** The code of the warning for a limit of the user's, its name, and how to raise it. */
export function wordsFor(limit: Limit): { code: string; name: string; remedy: string } {
  if (limit === 'time') return { code: 'time-limit', name: 'the time limit', remedy: 'a higher timeout' };
  if (limit !== 'heap') return { code: 'memory-limit', name: 'the memory limit', remedy: 'a higher memory limit' };
  return {
    code: 'memory-limit',
    name: "the limit of Node's heap",
    remedy: 'a higher --max-old-space-size in NODE_OPTIONS',
  };
}
