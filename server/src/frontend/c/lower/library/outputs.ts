// How the library shows values and bytes to every observer.
import { binary, constant, convert } from '../../../../ir/build';
import { CONVERSION_MARK } from '../../../../ir/channels';
import type { Expression } from '../../../../ir/expression';
import { isBool, U64 } from '../../../../ir/types';
import { BYTE, INT } from '../../types/ctype';
import { advanced } from '../memory';
import type { Address } from '../value';
import type { Expansion } from './expansion';

export function outputValue(call: Expansion, value: Expression, channel?: Expression): void {
  call.code.emit({ kind: 'output', value, channel, site: call.site });
}

export function outputInteger(call: Expansion, value: Expression): void {
  for (const word of wordsOf(call, value)) outputValue(call, word);
}

/** The values of the events that show an integer of any width. A comparison is shown as the bool that it is. */
export function wordsOf(call: Expansion, value: Expression): Expression[] {
  if (value.kind === 'convert' && isBool(value.operand.type)) return [value.operand];
  if (value.type.bits <= U64.bits) return [value];
  const whole = call.kept(value);
  return [whole, binary(whole, '>>', U64.bits)].map((word) => convert(word, U64));
}

export function outputText(call: Expansion, character: Expression, channel?: Expression): void {
  call.code.emit({ kind: 'output', value: character, channel, isText: true, site: call.site });
}

/** For a character of a conversion such as `%d`. */
export function outputConversion(call: Expansion, character: Expression, channel: Expression): void {
  outputText(call, binary(convert(character, INT.scalar), '+', CONVERSION_MARK), channel);
}

export function outputBytes(call: Expansion, bytes: Address, length: Expression, channel?: Expression): void {
  const output = channel ? outputText : outputValue;
  call.repeat(length, (index) => output(call, call.load(advanced(bytes, index), BYTE), channel));
}

export function fixedChannel(channel: number): Expression {
  return constant(channel, INT.scalar);
}

/** Every negative one gives `NO_DESCRIPTOR`. */
export function descriptorChannel(call: Expansion, given: Expression): Expression {
  const descriptor = convert(given, INT.scalar);
  call.observeArgument(descriptor, 'descriptor');
  return call.kept(binary(descriptor, '|', binary(descriptor, '>>', INT.scalar.bits - 1)));
}
