// What a static object holds when a run starts, as an expression over constants and the program's inputs.
import { addressOf, advance, balanced, binary, constant, convert, NULL, read } from '../../../ir/build';
import type { Expression, Site } from '../../../ir/expression';
import { positionAt } from '../../../ir/fields';
import {
  bytesOf,
  isBool,
  isPointer,
  OFFSET,
  offsetType,
  readBytes,
  U64,
  U8,
  unsignedType,
  type ScalarType,
} from '../../../ir/types';
import type { CObject } from './object';

/** Undefined for an access that a run would not get past, and for an input unless `site` is given. */
export function initialValue(object: CObject, offset: number, type: ScalarType, site?: Site): Expression | undefined {
  const size = bytesOf(type);
  if (object.owner !== undefined || offset < 0 || offset + size > object.size) return undefined;
  object.settle();
  if (object.refusal) return undefined;
  const bytes = object.initial ?? new Uint8Array(offset + size);
  const target = object.pointers.get(offset);
  if (isPointer(type) && target !== undefined)
    return advance(addressOf(target), constant(readBytes(bytes, offset, offsetType(type)), OFFSET));
  for (let start = offset - bytesOf(object.pointerType) + 1; start < offset + size; start++)
    if (object.pointers.has(start)) return undefined;

  const positions = Array.from({ length: size }, (_, byte) => positionAt(object.layout, offset + byte));
  if (!positions.some(({ field }) => object.standings.get(field)?.isInput)) {
    const value = readBytes(bytes, offset, unsignedType(8 * size));
    if (isPointer(type)) return value === 0n ? NULL : undefined;
    return isBool(type) && value > 1n ? undefined : constant(value, type);
  }
  if (site === undefined || isPointer(type)) return undefined;

  const elements = positions.map(({ field, element }, byte) => {
    if (!object.standings.get(field)?.isInput) return constant(bytes[offset + byte], U8);
    const variable = { name: object.name + field.suffix, type: field.type, length: field.length };
    return read(variable, site, field.length === undefined ? undefined : constant(element, U64));
  });
  if (positions[0].byte === 0 && bytesOf(elements[0].type) === size) return convert(elements[0], type);
  const shares = elements.map((element, byte) => {
    const own = element.kind === 'constant' ? element : convert(binary(element, '>>', 8 * positions[byte].byte), U8);
    return binary(convert(own, unsignedType(8 * size)), '<<', 8 * byte);
  });
  return convert(balanced(shares, '|', shares[0]), type);
}
