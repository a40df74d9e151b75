// Stands for any function from many values to many values, as a sponge does: one opaque function absorbs each input
// into a word, and another squeezes each output out of that word.
import { binary, convert, offsetOf } from '../../../../ir/build';
import type { Expression } from '../../../../ir/expression';
import { isBool, type ScalarType } from '../../../../ir/types';
import { isNull } from '../value';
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

  /** Of a pointer that it finds, it takes in only the offset, and whether it is null. */
  read(region: Region): void {
    const { call } = this;
    forEachScalar(call, region, (address, type) => {
      if (type.kind === 'integer') return this.absorb(call.load(address, type));
      const { pointer } = call.loadPointer(address);
      this.absorb(isNull(pointer));
      this.absorb(offsetOf(pointer));
    });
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
