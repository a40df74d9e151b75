// The forms that `_FORTIFY_SOURCE` calls. Each takes the room in its target as one more argument, and aborts past it.
import { binary, convert, known } from '../../../../ir/build';
import type { Expression } from '../../../../ir/expression';
import { U64 } from '../../../../ir/types';
import { simple } from '../evaluate';
import { asInteger, asPointer, type Value } from '../value';
import { BYTES } from './bytes';
import type { Expansion } from './expansion';
import { integerNamed, type Library, type LibraryFunction } from './signature';
import { lengthOf, STRINGS } from './strings';

/** How many bytes of its target a call needs. */
type Need = (call: Expansion, values: readonly Value[]) => Expression;

const sizeIn = (call: Expansion, value: Value): Expression =>
  convert(convert(asInteger(value, call.at).value, integerNamed('size_t', call).scalar), U64);
const lengthIn = (call: Expansion, string: Value, limit?: Value): Expression =>
  lengthOf(call, asPointer(string, call.at).address, limit && sizeIn(call, limit));

const given: Need = (call, values) => sizeIn(call, values[values.length - 1]);
const source: Need = (call, [, from, limit]) => binary(lengthIn(call, from, limit), '+', 1);
const both: Need = (call, values) => binary(lengthIn(call, values[0]), '+', source(call, values));

const NEEDS: Readonly<Record<string, Need>> = {
  ...{ memcpy: given, mempcpy: given, memmove: given, memset: given, explicit_bzero: given },
  ...{ strcpy: source, stpcpy: source, strncpy: given, stpncpy: given, strlcpy: given },
  ...{ strcat: both, strncat: both, strlcat: given },
};

export const FORTIFIED: Library = Object.fromEntries(
  Object.entries(NEEDS).map(([name, need]) => [`__${name}_chk`, fortified(BYTES[name] ?? STRINGS[name], need)]),
);

function fortified(plain: LibraryFunction, need: Need): LibraryFunction {
  const lower = (call: Expansion, all: readonly Value[]): Value => {
    const values = all.map((value) => simple(call.context, value));
    const room = sizeIn(call, values.splice(-1)[0]);
    const isUnknown = known(room) === 2n ** BigInt(call.world.model.pointerSize * 8) - 1n;
    if (!isUnknown) call.faultUnless(binary(need(call, values), '<=', room), 'the check for a buffer overflow fails');
    return plain.lower(call, values);
  };
  return { ...plain, parameters: plain.parameters + 1, lower };
}
