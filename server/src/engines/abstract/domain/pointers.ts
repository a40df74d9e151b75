// The operators on abstract pointers.
import { Op } from '../code/instruction';
import type { AddressSpace } from '../memory/address-space';
import type { Arithmetic } from './arithmetic';
import { between, contains, integer } from './integer';
import { FIRST_INSTANCE, INVALID, NULL, type Handle, type Pointer, type Values } from './values';
import { DISTANCE } from './word-type';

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
    return values.pointer(
      replaced(targets, (target) => target === NULL),
      offset,
      taint | offset.taint,
      offset.form,
    );
  }

  offset(pointer: Handle): Handle {
    if (pointer >= 0) return pointer === 0 ? 0 : pointer - this.space.instanceAt(pointer).address;
    const { min, max, ones, unknown, secret, taint, form } = this.values.pointerAt(pointer);
    return this.values.integer(integer(min, max, ones, unknown, secret, taint), form);
  }

  extent(pointer: Handle): Handle {
    const { targets, taint } = this.values.pointerAt(pointer);
    return targets
      .map((target) => (target < FIRST_INSTANCE ? 0 : this.space.instance(target).extent))
      .reduce((first, second) => this.arithmetic.join(DISTANCE, first, second, taint));
  }

  sameObject(left: Handle, right: Handle): Handle {
    if (left === 0 && right >= 0) return Number(right === 0);
    if (right === 0 && left > 0) return 0;
    if (left > 0 && right > 0) return Number(this.space.instanceAt(left) === this.space.instanceAt(right));
    const [first, second] = [this.values.pointerAt(left), this.values.pointerAt(right)];
    const isSure = isDefinite(first) && isDefinite(second) && first.targets[0] === second.targets[0];
    const isPossible =
      (mayBeNull(first) && mayBeNull(second)) || first.targets.some((target) => second.targets.includes(target));
    return this.values.integer(between(isSure ? 1n : 0n, isPossible ? 1n : 0n, first.taint | second.taint));
  }

  /** The pointer, given whether it has the null pointer's object. Undefined if that cannot be. */
  givenNull(pointer: Handle, isNull: boolean): Handle | undefined {
    const value = this.values.pointerAt(pointer);
    const targets = value.targets.filter((target) => (isNull ? target < FIRST_INSTANCE : target !== NULL));
    if (targets.length === 0 || (targets.length === 1 && targets[0] === NULL && !contains(value, 0n))) return undefined;
    return this.values.pointer(targets, value, value.taint, value.form);
  }

  /** The pointer after the instances whose cells start in this range have ended. */
  outliving(pointer: Handle, start: number, end: number): Handle {
    const hasEnded = (target: number): boolean => {
      const firstCell = target < FIRST_INSTANCE ? -1 : this.space.instance(target).firstCell;
      return start <= firstCell && firstCell < end;
    };
    if (pointer === 0 || (pointer > 0 && !hasEnded(this.space.instanceAt(pointer).number))) return pointer;
    const value = this.values.pointerAt(pointer);
    if (!value.targets.some(hasEnded)) return pointer;
    // A dangling pointer need not keep its offset.
    const offset = between(DISTANCE.min, DISTANCE.max);
    return this.values.pointer(replaced(value.targets, hasEnded), offset, value.taint);
  }
}

function isDefinite({ targets }: Pointer): boolean {
  return targets.length === 1 && (targets[0] === NULL || targets[0] >= FIRST_INSTANCE);
}

function mayBeNull({ targets }: Pointer): boolean {
  return targets[0] < FIRST_INSTANCE;
}

function replaced(targets: readonly number[], isInvalid: (target: number) => boolean): readonly number[] {
  if (!targets.some(isInvalid)) return targets;
  return [...new Set(targets.map((target) => (isInvalid(target) ? INVALID : target)))].sort(
    (one, other) => one - other,
  );
}
