// The arguments that a format takes: those of the call, or those that a `va_list` has left.
import { binary, constant, convert, extentOf, FALSE, known, NULL, unary } from '../../../../ir/build';
import type { Expression } from '../../../../ir/expression';
import { OFFSET, U64 } from '../../../../ir/types';
import { INT, promoted, sizeOfType, UNSIGNED, type CType } from '../../types/ctype';
import { shownAddressIn } from '../addresses';
import { advanced } from '../memory';
import type { Address, Value } from '../value';
import { shapeOf, SIZE_BITS, SLOT_WORD } from '../variadic';
import { both, type Arguments } from './conversions';
import { ZERO, type Expansion } from './expansion';

const TOO_FEW = 'the format takes more arguments than the call gives';
const MISMATCH = 'the format takes another type than the call gives';

/** For a literal format. It keeps to the rules of `va_arg`. */
export class GivenArguments implements Arguments {
  private taken = 0;

  constructor(
    private readonly call: Expansion,
    private readonly values: readonly Value[],
  ) {}

  integer(bytes: Expression): Expression {
    const { context, at } = this.call;
    const value = this.next(Number(known(bytes)) > INT.size ? SLOT_WORD : INT);
    if (value?.kind === 'pointer') return shownAddressIn(context, value.address.pointer, at);
    return value?.kind === 'integer' ? convert(value.value, U64) : ZERO;
  }

  pointer(): Address {
    const value = this.next(this.call.pointerType);
    if (value?.kind === 'pointer') return value.address;
    if (value) this.call.requireDefined(FALSE, MISMATCH);
    return { pointer: NULL };
  }

  private next(wanted: CType): Value | undefined {
    const { call } = this;
    const { world, at } = call;
    const value = this.values.at(this.taken++);
    if (!value) return void call.requireDefined(FALSE, TOO_FEW);
    const type = value.kind === 'integer' ? promoted(value.type) : value.type;
    const fits =
      (value.kind === 'integer' || value.kind === 'pointer') &&
      sizeOfType(type, at) >= sizeOfType(wanted, at) &&
      shapeOf(world, type, at) === shapeOf(world, wanted, at);
    return fits ? value : void call.requireDefined(FALSE, MISMATCH);
  }
}

/** Takes from the slots that `variadic.ts` lays out. */
export class SlotArguments implements Arguments {
  private readonly position;

  constructor(
    private readonly call: Expansion,
    private readonly slots: Address,
    first: Expression,
  ) {
    this.position = call.register(first);
  }

  /** Where the next slot starts. */
  get reached(): Expression {
    return this.position.value;
  }

  integer(bytes: Expression): Expression {
    const { call } = this;
    const value = call.register(ZERO);
    call.when(
      binary(bytes, '>', constant(INT.size, OFFSET)),
      () => value.set(call.load(this.next(SLOT_WORD), SLOT_WORD)),
      () => value.set(call.load(this.next(INT), UNSIGNED)),
    );
    return value.value;
  }

  pointer(): Address {
    return this.call.loadPointer(this.next(this.call.pointerType));
  }

  private next(wanted: CType): Address {
    const { call, slots, position } = this;
    const { world, at } = call;
    call.requireDefined(binary(position.value, '<', convert(extentOf(slots.pointer), U64)), TOO_FEW);
    const head = call.load(advanced(slots, position.value), SLOT_WORD);
    const isNarrow = binary(binary(head, '&', 2 ** SIZE_BITS - 1), '<', sizeOfType(wanted, at));
    const hasShape = binary(binary(head, '>>', SIZE_BITS), '==', shapeOf(world, wanted, at));
    call.requireDefined(both(hasShape, unary('!', isNarrow)), MISMATCH);
    const start = call.kept(binary(position.value, '+', SLOT_WORD.size));
    position.set(binary(start, '+', SLOT_WORD.size));
    return advanced(slots, start);
  }
}
