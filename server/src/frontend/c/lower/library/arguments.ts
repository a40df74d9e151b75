// `stdarg.h`. A function that is handed a `va_list` moves its caller's on some machines and not on others, so C lets
// only one of them go on. Each copy of a list therefore points to the original's record of how far any has got.
import { binary, constant, convert, extentOf } from '../../../../ir/build';
import type { Expression } from '../../../../ir/expression';
import { U64 } from '../../../../ir/types';
import { refuse } from '../../refusal';
import { memberOf, pointerTo } from '../../types/ctype';
import { advanced } from '../memory';
import { asPointer, type Address, type Value } from '../value';
import { shapeOf, SIZE_BITS, SLOT_WORD } from '../variadic';
import { ZERO, type Expansion } from './expansion';
import { routine, type Library } from './signature';
import { pointedToType } from './surroundings';

export const ARGUMENTS: Library = {
  __twinrun_va_start: routine('void', ['any', 'void *'], (call, list, slots) =>
    new List(call, list).start(slots, ZERO),
  ),
  __twinrun_va_copy: routine('void', ['any', 'any'], (call, to, from) => {
    const source = new List(call, from);
    new List(call, to).start(source.slots(), source.position());
  }),
  __twinrun_va_arg: routine('void *', ['any', 'size_t'], (call, list, size) => new List(call, list).next(size)),
};

/** For a library function that is handed a `va_list`. `take` gives the position that it has got to. */
export function withRestOfList(
  call: Expansion,
  given: Value | undefined,
  take: (slots: Address, position: Expression) => Expression,
): void {
  if (given?.kind !== 'record') refuse(call.at, `'${call.name}' takes a 'va_list' last`);
  const list = new List(call, {
    kind: 'pointer',
    type: pointerTo(given.type, call.world.model),
    address: given.address,
  });
  list.noteReached(take(list.slots(), list.position()));
}

class List {
  constructor(
    private readonly call: Expansion,
    private readonly pointer: Value,
  ) {}

  noteReached(position: Expression): void {
    this.call.store(this.shared(), position, SLOT_WORD);
  }

  start(slots: Address, position: Expression): void {
    const { call } = this;
    call.storePointer(this.member('slots'), slots);
    call.storePointer(this.member('shared'), this.member('furthest'));
    for (const name of ['position', 'furthest']) call.store(this.member(name), position, SLOT_WORD);
  }

  slots(): Address {
    return this.call.loadPointer(this.member('slots'));
  }

  position(): Expression {
    const { call } = this;
    const [own, furthest] = [this.member('position'), this.shared()].map((address) => call.load(address, SLOT_WORD));
    call.requireDefined(
      binary(own, '==', furthest),
      "this 'va_list' is used after a function that was handed it took from it",
    );
    return own;
  }

  /** Past the last slot it gives a pointer outside their object. */
  next(size: Expression): Address {
    const { call } = this;
    const [slots, position] = [this.slots(), this.position()];
    const taken = pointedToType(call) ?? refuse(call.at, "the type in this 'va_arg' is not supported");
    const shape = shapeOf(call.world, taken, call.at);
    const [given, givenShape] = [size, constant(shape, U64)].map((initial) => call.register(initial));
    call.when(binary(position, '<', convert(extentOf(slots.pointer), U64)), () => {
      const head = call.load(advanced(slots, position), SLOT_WORD);
      given.set(binary(head, '&', 2 ** SIZE_BITS - 1));
      givenShape.set(binary(head, '>>', SIZE_BITS));
    });
    call.requireDefined(binary(size, '<=', given.value), "this 'va_arg' takes a wider type than the call gave");
    call.requireDefined(
      binary(givenShape.value, '==', shape),
      "this 'va_arg' takes another type than the call gave, and machines pass the two differently",
    );
    const word = SLOT_WORD.size;
    const after = call.kept(binary(position, '+', binary(binary(given.value, '+', 2 * word - 1), '&', -word)));
    for (const address of [this.member('position'), this.shared()]) call.store(address, after, SLOT_WORD);
    return advanced(slots, binary(position, '+', word));
  }

  private shared(): Address {
    return this.call.loadPointer(this.member('shared'));
  }

  private member(name: string): Address {
    const { at } = this.call;
    const { type, address } = asPointer(this.pointer, at);
    const member = type.to.kind === 'record' && memberOf(type.to, `__${name}`, at);
    return member ? advanced(address, member.offset) : refuse(at, "this is no 'va_list' of <stdarg.h>");
  }
}
