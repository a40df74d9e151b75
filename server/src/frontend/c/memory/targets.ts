import type { CFunction } from '../lower/function';
import type { MemoryObject } from './object';

/** The offsets `base + k * stride`. With a stride of 0, there is just one. */
export interface Offsets {
  readonly base: number;
  readonly stride: number;
  /** Set if every such pointer was made from a field of a struct: from one of nothing but `integers`, or from `any`. */
  readonly field?: 'integers' | 'any';
}

/** What a pointer may point to. */
export type Targets = ReadonlyMap<MemoryObject, Offsets>;

/** Every value that is ever stored in a pointer variable. The functions that read it are lowered anew when it grows. */
export class PointsTo {
  targets: Targets = new Map();
  readonly readers = new Set<CFunction>();
}

export function startOf(object: MemoryObject): Targets {
  return new Map([[object, { base: 0, stride: 0 }]]);
}

/** After adding `by` and any multiple of `stride`. */
export function moved(targets: Targets, by: number, stride = 0): Targets {
  return new Map(
    [...targets].map(([object, old]) => [object, offsets(old.base + by, gcd(old.stride, stride), old.field)]),
  );
}

export function inField(targets: Targets, field: Offsets['field']): Targets {
  return new Map([...targets].map(([object, old]) => [object, { ...old, field }]));
}

/** Returns `first` itself if `second` adds nothing. */
export function joined(first: Targets, second: Targets): Targets {
  let all: Map<MemoryObject, Offsets> | undefined;
  for (const [object, added] of second) {
    const old = first.get(object);
    const field = old?.field === added.field ? added.field : old?.field && added.field && 'any';
    const both = old ? offsets(old.base, gcd(gcd(old.stride, added.stride), old.base - added.base), field) : added;
    if (both.stride !== old?.stride || both.field !== old.field) (all ??= new Map(first)).set(object, both);
  }
  return all ?? first;
}

/** Whether one of the offsets lies from `low` to `high`. */
export function reaches({ base, stride }: Offsets, low: number, high: number): boolean {
  const first = stride === 0 ? base : low + remainder(base - low, stride);
  return first >= low && first <= high;
}

export function isAligned({ base, stride }: Offsets, origin: number, size: number): boolean {
  return stride % size === 0 && (base - origin) % size === 0;
}

function offsets(base: number, stride: number, field: Offsets['field']): Offsets {
  return { base: stride === 0 ? base : remainder(base, stride), stride, field };
}

function remainder(value: number, divisor: number): number {
  return ((value % divisor) + divisor) % divisor;
}

function gcd(first: number, second: number): number {
  return second === 0 ? Math.abs(first) : gcd(second, first % second);
}
