// Pointers as integers. Nothing is known of where an object lies but its alignment.
import type { Alarms } from '../alarms';
import { Op } from '../code/instruction';
import type { Arithmetic } from '../domain/arithmetic';
import { integer } from '../domain/integer';
import type { Pointers } from '../domain/pointers';
import { FIRST_INSTANCE, UNTAGGED, type Handle, type Values } from '../domain/values';
import { unsignedOf } from '../domain/word-type';
import type { AddressSpace } from './address-space';
import type { Store } from './store';

const WORD = unsignedOf(8);

export class Addresses {
  constructor(
    private readonly placementCell: number,
    private readonly store: Store,
    private readonly values: Values,
    private readonly space: AddressSpace,
    private readonly arithmetic: Arithmetic,
    private readonly pointers: Pointers,
    private readonly alarms: Alarms,
  ) {}

  locate(pointer: Handle): Handle {
    const { arithmetic } = this;
    const { targets, taint } = this.values.pointerAt(pointer);
    const base = targets.map((target) => this.baseOf(target)).reduce((one, other) => arithmetic.join(WORD, one, other));
    const offset = arithmetic.convert(this.values.withoutForm(this.pointers.offset(pointer)), WORD);
    return arithmetic.tainted(WORD, arithmetic.apply(Op.Add, WORD, base, offset), taint);
  }

  private baseOf(target: number): Handle {
    const { values, alarms } = this;
    if (target <= UNTAGGED) return 0;
    const instance = target < FIRST_INSTANCE ? undefined : this.space.instance(target);
    if (!instance || instance.isStandIn) {
      alarms.stop('unsupported', alarms.everyone);
      return values.anything(WORD, alarms.everyone);
    }
    const { owner, isDynamic, alignment = 1 } = instance.layout.object;
    const taint = owner !== undefined || isDynamic ? values.taintOf(this.store.read(this.placementCell)) : 0n;
    return values.integer(integer(1n, WORD.max, 0n, WORD.max & -BigInt(alignment), -1n, taint));
  }
}
