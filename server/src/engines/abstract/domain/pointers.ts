// The operators on abstract pointers.
import { Op } from '../code/instruction';
import type { AddressSpace, Instance } from '../memory/address-space';
import type { Arithmetic } from './arithmetic';
import { between, contains, integer, wrapTo, type Taint } from './integer';
import {
  ABSENT,
  FIRST_INSTANCE,
  INVALID,
  NULL,
  OFF_NULL,
  UNTAGGED,
  type Handle,
  type Pointer,
  type Values,
} from './values';
import { DISTANCE, wordType, type WordType } from './word-type';

const NARROW_OFFSET = wordType({ name: 'i32', bits: 32, signed: true });

/** What becomes of the pointers into some instances. */
export interface Fate {
  readonly concerns: (instance: Instance) => boolean;
  /** The target that they get. */
  readonly target: number;
  /** Set if they may also stay as they are, to the taint of whether they do. */
  readonly doubt?: Taint;
}

export class Pointers {
  constructor(
    private readonly values: Values,
    private readonly space: AddressSpace,
    private readonly arithmetic: Arithmetic,
  ) {}

  advance(pointer: Handle, bytes: Handle): Handle {
    if (bytes === 0) return pointer;
    const { values } = this;
    const sum = this.arithmetic.apply(Op.Add, DISTANCE, this.offset(pointer), bytes);
    if (pointer > 0 && sum >= 0) {
      const { address, size } = this.space.instanceAt(pointer);
      if (sum <= size) return address + sum;
    }
    const { targets, taint } = values.pointerAt(pointer);
    const offset = values.integerAt(sum);
    return values.pointer(replaced(targets, NULL, OFF_NULL), offset, taint | offset.taint, offset.form);
  }

  offset(pointer: Handle): Handle {
    if (pointer >= 0) return pointer === 0 ? 0 : pointer - this.space.instanceAt(pointer).address;
    const { min, max, ones, unknown, secret, taint, form } = this.values.pointerAt(pointer);
    return this.values.integer(integer(min, max, ones, unknown, secret, taint), form);
  }

  extent(pointer: Handle): Handle {
    const { targets, taint } = this.values.pointerAt(pointer);
    const extents = targets.map((target) => (target < FIRST_INSTANCE ? 0 : this.extentOf(this.space.instance(target))));
    const extent = extents.reduce((first, second) => this.arithmetic.join(DISTANCE, first, second));
    return extents.length > 1 || this.isMany(targets[0]) ? this.arithmetic.tainted(DISTANCE, extent, taint) : extent;
  }

  extentOf(instance: Instance): Handle {
    const extent = this.space.extentOf(instance);
    return instance.isMany ? this.values.withoutForm(extent) : extent;
  }

  sameObject(left: Handle, right: Handle): Handle {
    if (left === 0 && right >= 0) return Number(right === 0);
    if (right === 0 && left > 0) return 0;
    if (left > 0 && right > 0) return Number(this.space.instanceAt(left) === this.space.instanceAt(right));
    const [first, second] = [this.values.pointerAt(left), this.values.pointerAt(right)];
    const isSure = this.isDefinite(first) && this.isDefinite(second) && first.targets[0] === second.targets[0];
    const isPossible =
      (mayBeNull(first) && mayBeNull(second)) || first.targets.some((target) => second.targets.includes(target));
    return this.values.integer(between(isSure ? 1n : 0n, isPossible ? 1n : 0n, first.taint | second.taint));
  }

  /** The pointer, given whether it has the object of the other. Undefined if that cannot be. */
  given(pointer: Handle, other: Handle, isSame: boolean): Handle | undefined {
    if (other < 0) return pointer;
    const value = this.values.pointerAt(pointer);
    const [object] = this.values.pointerAt(other).targets;
    const targets = value.targets.filter((target) =>
      isSame ? target === object || (object === NULL && target < FIRST_INSTANCE) : target !== object,
    );
    if (targets.length === 0 || (targets.length === 1 && targets[0] === NULL && !contains(value, 0n))) return undefined;
    return this.values.pointer(targets, value, value.taint, value.form);
  }

  /** The pointer, given that it is in one of the other's objects. */
  sharingObject(pointer: Handle, other: Handle): Handle {
    if (pointer >= 0) return pointer;
    const [value, allowed] = [this.values.pointerAt(pointer), this.values.pointerAt(other).targets];
    const targets = value.targets.filter((target) => target < FIRST_INSTANCE || allowed.includes(target));
    return targets.length > 0 ? this.values.pointer(targets, value, value.taint, value.form) : pointer;
  }

  /** What a load finds where the pointer was stored as this type. */
  stored(pointer: Handle, type: WordType): Handle {
    if (pointer >= 0 || pointer === ABSENT) return pointer;
    const value = this.values.pointerAt(pointer);
    const targets = replaced(value.targets, OFF_NULL, UNTAGGED);
    const offset = type.bytes < DISTANCE.bytes ? wrapTo(value, NARROW_OFFSET) : value;
    if (targets === value.targets && offset === value) return pointer;
    return this.values.pointer(targets, offset, value.taint, offset === value ? value.form : undefined);
  }

  /** The instances that a pointer, or a fragment of one, may be in. */
  instancesOf(value: Handle): Instance[] {
    if (value === 0 || value === ABSENT) return [];
    if (value > 0) return [this.space.instanceAt(value)];
    if (value < ABSENT) return this.instancesOf(this.values.fragmentAt(value).pointer);
    const { targets } = this.values.pointerAt(value);
    return targets.filter((target) => target >= FIRST_INSTANCE).map((target) => this.space.instance(target));
  }

  /** What is left of a pointer, or of a fragment of one. */
  after(handle: Handle, fate: Fate): Handle {
    const { values, space } = this;
    if (handle === 0 || handle === ABSENT || (handle > 0 && !fate.concerns(space.instanceAt(handle)))) return handle;
    if (handle < ABSENT) {
      const fragment = values.fragmentAt(handle);
      const pointer = this.after(fragment.pointer, fate);
      return pointer === fragment.pointer ? handle : values.fragment({ ...fragment, pointer });
    }
    const value = values.pointerAt(handle);
    const isSpared = (target: number): boolean => target < FIRST_INSTANCE || !fate.concerns(space.instance(target));
    if (value.targets.every(isSpared)) return handle;
    const kept = fate.doubt === undefined ? value.targets.filter(isSpared) : value.targets;
    const [targets, taint] = [inOrder([...kept, fate.target]), value.taint | (fate.doubt ?? 0n)];
    // A dangling pointer need not keep its offset.
    if (fate.target === INVALID) return values.pointer(targets, between(DISTANCE.min, DISTANCE.max), taint);
    return values.pointer(targets, value, taint, value.form);
  }

  private isMany(target: number): boolean {
    return target >= FIRST_INSTANCE && this.space.instance(target).isMany;
  }

  private isDefinite({ targets }: Pointer): boolean {
    return targets.length === 1 && (targets[0] === NULL || (targets[0] >= FIRST_INSTANCE && !this.isMany(targets[0])));
  }
}

/** The end of the instances whose cells start in this range. */
export function endOf(start: number, end: number): Fate {
  return { concerns: ({ firstCell }) => start <= firstCell && firstCell < end, target: INVALID };
}

export function inOrder(targets: readonly number[]): number[] {
  return [...new Set(targets)].sort((one, other) => one - other);
}

function mayBeNull({ targets }: Pointer): boolean {
  return targets[0] < FIRST_INSTANCE;
}

function replaced(targets: readonly number[], old: number, target: number): readonly number[] {
  return targets.includes(old) ? inOrder(targets.map((each) => (each === old ? target : each))) : targets;
}
