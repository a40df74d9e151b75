/** By nearest rank, so it is always one of the samples. */
export function percentile(samples: readonly number[], percent: number): number {
  return samples.toSorted((a, b) => a - b)[Math.max(0, Math.ceil((samples.length * percent) / 100) - 1)];
}

export function geometricMean(samples: readonly number[]): number {
  return Math.exp(samples.reduce((sum, sample) => sum + Math.log(sample), 0) / samples.length);
}

const WARM_UP_MS = 600;
const MOST_REPEATS = 30;

/** Repeats a timed task at least once, and gives the median of the later half of the times. */
export async function warmTime(timed: () => number | Promise<number>): Promise<number> {
  const times: number[] = [];
  for (let spent = 0; spent < WARM_UP_MS && times.length < MOST_REPEATS; spent += times[times.length - 1]) {
    times.push(await timed());
  }
  return percentile(times.slice(times.length >> 1), 50);
}
