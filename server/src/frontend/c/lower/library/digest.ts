// Stands for any function from many values to many values, as a sponge does: one opaque function absorbs each input
// into a word, and another squeezes each output out of that word.
import { binary, constant, convert, knownObject, offsetOf, sameObject } from '../../../../ir/build';
import type { Expression } from '../../../../ir/expression';
import { isBool, U64, type ScalarType } from '../../../../ir/types';
import { addressIn } from '../addresses';
import type { Address } from '../value';
import { ZERO, type Expansion, type Register } from './expansion';
import { forEachScalar, type Region } from './regions';

export class Digest {
  private readonly state: Register;
  private readonly outputs: Register;

  /** It is the same function wherever `name` is the same. */
  constructor(
    private readonly call: Expansion,
    private readonly name: string,
  ) {
    [this.state, this.outputs] = [call.register(ZERO), call.register(ZERO)];
  }

  absorb(value: Expression): void {
    this.state.set(this.call.opaque(`what ${this.name} reads`, [this.state.value, value]));
  }

  /** An object that is known here goes by its number, which saves a choice of where it lies. */
  absorbAddress({ pointer }: Address): void {
    const { call } = this;
    const object = knownObject(pointer);
    this.absorb(offsetOf(pointer));
    if (object !== undefined) return this.absorb(constant(object, U64));
    // Only a dangling pointer is not in the same object as itself, and it has no address.
    const address = call.register(ZERO);
    call.when(sameObject(pointer, pointer), () => address.set(addressIn(call.context, pointer, call.at)));
    this.absorb(address.value);
  }

  /** It does not follow the pointers that it finds. */
  read(region: Region): void {
    const { call } = this;
    forEachScalar(call, region, (address, type) =>
      type.kind === 'integer' ? this.absorb(call.load(address, type)) : this.absorbAddress(call.loadPointer(address)),
    );
  }

  squeeze(type: ScalarType): Expression {
    const word = (): Expression => {
      this.outputs.set(binary(this.outputs.value, '+', 1));
      return this.call.opaque(this.name, [this.state.value, this.outputs.value]);
    };
    if (type.bits <= 64) return convert(isBool(type) ? binary(word(), '&', 1) : word(), type);
    return binary(convert(word(), type), '|', binary(convert(word(), type), '<<', 64));
  }
}
