// Where an access may land, and the alarms for the runs in which it does not.
import { accessProblem, danglingAccess, NULL_ACCESS, outsideAccess } from '../../../ir/access';
import type { Policy } from '../../../ir/program';
import type { Alarms } from '../alarms';
import { exactly, greatest, least, within, type Integer, type Taint } from '../domain/integer';
import { FIRST_INSTANCE, NULL, type Handle, type Pointer, type Value, type Values } from '../domain/values';
import type { Relations } from '../relations/relations';
import type { AddressSpace, Instance } from './address-space';

/** The access starts at one of `first`, `first + step` and so on up to `last`, and stays before `end`.
 * A start at the instance's `size` stands for any in its tail. */
export interface Landing {
  readonly instance: Instance;
  readonly first: number;
  readonly last: number;
  readonly step: number;
  readonly end: number;
}

/** To `initialise` is to write, even to a constant. */
export type Intent = 'read' | 'write' | 'initialise';

export interface Reach {
  readonly landings: readonly Landing[];
  /** Whether each run that stays inside lands at the same byte. */
  readonly isExact: boolean;
  /** The instances that a read may leave, with the run going on. */
  readonly overrun: readonly Instance[];
  readonly taint: Taint;
}

export class Bounds {
  constructor(
    private readonly policy: Policy,
    private readonly values: Values,
    private readonly space: AddressSpace,
    private readonly alarms: Alarms,
    private readonly relations?: Relations,
  ) {}

  reach(address: Handle, length: Value, intent: Intent): Reach {
    const { policy, alarms } = this;
    const pointer = this.values.pointerAt(address);
    const taint = pointer.taint | length.taint;
    const landings: Landing[] = [];
    const overrun: Instance[] = [];
    alarms.observe(taint);
    for (const target of pointer.targets) {
      if (target < FIRST_INSTANCE) {
        alarms.stop(NULL_ACCESS.reason, taint);
        if (target !== NULL) alarms.stop(danglingAccess(policy).reason, taint);
        continue;
      }
      const instance = this.space.instance(target);
      const { object } = instance.layout;
      const problem = accessProblem(policy, object, intent === 'write');
      if (problem) {
        alarms.stop(problem.reason, taint);
        continue;
      }
      landings.push(...this.landings(instance, pointer, length));
      const extent = this.values.integerAt(instance.extent);
      const isInside = this.startsFrom(pointer, 0) && this.endsBy(pointer, length, extent);
      for (const isSizeKnown of isInside ? [] : [false, true]) {
        const { reason } = outsideAccess(policy, object, isSizeKnown);
        if (intent !== 'read' || reason !== 'undefined') alarms.stop(reason, taint | extent.taint);
        else {
          alarms.raise(reason, 0n);
          overrun.push(instance);
        }
      }
    }
    const [only] = landings;
    const isExact = landings.length === 1 && only.first === only.last && only.first < only.instance.size;
    return { landings, isExact, overrun, taint: pointer.taint };
  }

  private startsFrom(pointer: Pointer, start: number): boolean {
    if (pointer.min >= start) return true;
    return this.relations?.provesAtMost([exactly(BigInt(start))], pointer) ?? false;
  }

  private endsBy(pointer: Pointer, length: Value, end: Value): boolean {
    if (pointer.max + length.max <= end.min) return true;
    return this.relations?.provesAtMost([pointer, length], end) ?? false;
  }

  /** The run of fields that the access stays in, if it stays in the object. To write there leaves the others as they are. */
  private fieldsAround(boundaries: readonly number[], pointer: Pointer, length: Value): readonly [number, number] {
    const inner = boundaries.slice(1, -1);
    const size = boundaries[boundaries.length - 1];
    const endsBy = (offset: number): boolean => this.endsBy(pointer, length, exactly(BigInt(offset)));
    const likeliest = firstWhere(inner, (offset) => offset > pointer.min);
    if (likeliest === inner.length || endsBy(inner[likeliest]))
      return [inner[likeliest - 1] ?? 0, inner[likeliest] ?? size];
    const start = inner[firstWhere(inner, (offset) => !this.startsFrom(pointer, offset)) - 1] ?? 0;
    return [start, inner[firstWhere(inner, (offset) => offset > start && endsBy(offset))] ?? size];
  }

  private landings(instance: Instance, pointer: Pointer, length: Value): Landing[] {
    const { boundaries, size } = instance.layout;
    const whole = [0, boundaries[boundaries.length - 1]] as const;
    const [start, end] = (pointer.form ?? length.form) ? this.fieldsAround(boundaries, pointer, length) : whole;
    const lastStart = end === Infinity ? BigInt(size - 1) : BigInt(end) - greatest(1n, length.min);
    const fixed = this.landing(instance, pointer, within(pointer, BigInt(start), lastStart), end);
    const tail =
      end === Infinity && pointer.max >= size ? { instance, first: size, last: size, step: 1, end } : undefined;
    return [fixed, tail].filter((landing) => landing !== undefined);
  }

  private landing(
    instance: Instance,
    pointer: Pointer,
    offsets: Integer | undefined,
    end: number,
  ): Landing | undefined {
    const { size } = instance;
    if (!offsets) return undefined;
    const [first, last] = [Number(offsets.min), Number(offsets.max)];
    const alignment = Number(least(offsets.unknown & -offsets.unknown, BigInt(size))) || 1;
    const stride = pointer.form?.content() ?? 0n;
    if (!pointer.form || stride <= alignment || stride > size) return { instance, first, last, step: alignment, end };
    const aligned = first + Number((((pointer.form.constant - offsets.min) % stride) + stride) % stride);
    return aligned <= last ? { instance, first: aligned, last, step: Number(stride), end } : undefined;
  }
}

/** By bisection: an index at which the test holds, while it failed just before. The length if there is none. */
function firstWhere<T>(items: readonly T[], holds: (item: T) => boolean): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (holds(items[middle])) high = middle;
    else low = middle + 1;
  }
  return low;
}
