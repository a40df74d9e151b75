// Strided intervals (Balakrishnan and Reps, value-set analysis): an interval, with a congruence.

/** The numbers `base + k * stride` from `low` to `high`. With a stride of 0, there is just one. */
export interface StridedInterval {
  readonly base: number;
  readonly stride: number;
  readonly low: number;
  readonly high: number;
}

/** Past this, numbers lose precision, and a sum of offsets might wrap. */
const LARGEST = 2 ** 48;

export const ANY: StridedInterval = { base: 0, stride: 1, low: -Infinity, high: Infinity };

export function exactly(value: number): StridedInterval {
  return Math.abs(value) > LARGEST ? ANY : { base: value, stride: 0, low: value, high: value };
}

export function between(low: number, high: number, stride = 1): StridedInterval {
  return make(low, stride, low, high);
}

export function onlyValue({ base, stride }: StridedInterval): number | undefined {
  return stride === 0 ? base : undefined;
}

export function sum(first: StridedInterval, second: StridedInterval): StridedInterval {
  return make(
    first.base + second.base,
    gcd(first.stride, second.stride),
    first.low + second.low,
    first.high + second.high,
  );
}

export function scaled({ base, stride, low, high }: StridedInterval, factor: number): StridedInterval {
  if (factor === 0) return exactly(0);
  if (Math.max(Math.abs(base), stride) * Math.abs(factor) > LARGEST) return ANY;
  const ends = [low * factor, high * factor];
  return make(base * factor, stride * Math.abs(factor), Math.min(...ends), Math.max(...ends));
}

/** Returns `first` itself if `second` adds nothing. */
export function join(first: StridedInterval, second: StridedInterval): StridedInterval {
  const stride = gcd(gcd(first.stride, second.stride), first.base - second.base);
  const both = make(first.base, stride, Math.min(first.low, second.low), Math.max(first.high, second.high));
  return both.stride === first.stride && both.low === first.low && both.high === first.high ? first : both;
}

/** Gives up the bounds. What is left must survive a sum that wraps, so the stride becomes a power of two. */
export function widened({ base, stride }: StridedInterval): StridedInterval {
  let power = 1;
  while (stride !== 0 && power < 2 ** 32 && stride % (2 * power) === 0) power *= 2;
  return { base: remainder(base, power), stride: power, low: -Infinity, high: Infinity };
}

/** Those from `low` to `high`, if there are any. */
export function within(values: StridedInterval, low: number, high: number): StridedInterval | undefined {
  const { base, stride } = values;
  const [from, to] = [Math.max(low, values.low), Math.min(high, values.high)];
  if (stride === 0) return from <= to ? values : undefined;
  const [first, last] = [from + remainder(base - from, stride), to - remainder(to - base, stride)];
  return first <= last ? make(base, stride, first, last) : undefined;
}

export function liesWithin({ low, high }: StridedInterval, least: number, most: number): boolean {
  return low >= least && high <= most;
}

/** Their remainders, from 0 up to the modulus. */
export function remainders(values: StridedInterval, modulus: number): StridedInterval {
  const turn = Math.floor(values.low / modulus);
  if (Number.isFinite(turn) && turn === Math.floor(values.high / modulus)) return sum(values, exactly(-turn * modulus));
  const stride = gcd(values.stride, modulus);
  const base = remainder(values.base, stride);
  return make(base, stride, base, base + modulus - stride);
}

/** Whether each is a multiple of `size` away from `origin`. */
export function isAligned({ base, stride }: StridedInterval, origin: number, size: number): boolean {
  return stride % size === 0 && (base - origin) % size === 0;
}

export function gcd(first: number, second: number): number {
  return second === 0 ? Math.abs(first) : gcd(second, first % second);
}

function make(base: number, stride: number, low: number, high: number): StridedInterval {
  if (low < -LARGEST || high > LARGEST) return widened({ base, stride, low, high });
  return low === high ? exactly(low) : { base: remainder(base, stride), stride, low, high };
}

function remainder(value: number, divisor: number): number {
  return ((value % divisor) + divisor) % divisor;
}
