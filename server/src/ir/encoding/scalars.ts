// Encodes loads and stores.
import type { Span } from '../../support/source';
import { MIXED_POINTER, NOT_A_BOOL, unsupported } from '../access';
import { balanced, binary, constant, convert, keptIf, known } from '../build';
import type { Variable } from '../expression';
import { DANGLING_OBJECT, NULL_OBJECT, OBJECT_NUMBER, type MemoryObject, type MemoryStatement } from '../memory';
import { fieldsTouched } from '../points-to/footprint';
import type { StridedInterval } from '../points-to/strided-interval';
import { bytesOf, isBool, isPointer, OFFSET, offsetType, U64, U8, type ScalarType } from '../types';
import { readAsInteger } from './addresses';
import { forEachObject, isInside, isWholePointer, outsideBits, requireInside, requireSet, tagsOf } from './checks';
import type { Encoder, Reference, SplitPointer } from './encoder';
import { readSpot, writeSpot } from './locate';
import type { Bits } from './pieces';

export function loadInteger(encoder: Encoder, target: Variable, from: Reference): void {
  const { code } = encoder;
  const { at } = from;
  load(encoder, from, bytesOf(target.type), readAsInteger, (bits) => {
    requireSet(encoder, bits, at);
    if (isBool(target.type) && !isBool(bits.data.type))
      code.require(binary(convert(bits.data, U8), '<', 2), NOT_A_BOOL, at);
    code.assign(target, convert(bits.data, target.type), at);
  });
}

export function loadPointer(
  encoder: Encoder,
  offset: Variable,
  object: Variable | undefined,
  from: Reference,
  { target: { type }, allowsUnknown }: Extract<MemoryStatement, { kind: 'load' }>,
): void {
  const size = bytesOf(type);
  const { code, program, pointsTo } = encoder;
  const { at } = from;
  load(encoder, from, size, readSpot, (bits, source, offsets) => {
    requireSet(encoder, bits, at);
    const fields = fieldsTouched(source.parts, offsets, size);
    const contents = fields.map((field) => pointsTo.contentsOf(source, field));
    const tags = bits.tags ? code.simple(bits.tags) : tagsOf(NULL_OBJECT, size);
    const tag = convert(tags, OBJECT_NUMBER);
    const numbers = [...new Set(contents.flatMap(({ targets }) => [...targets.keys()]))];
    const isIntact = fields.every((field) => isPointer(field.type)) && contents.every(({ isWritten }) => !isWritten);
    if (!isIntact || offsets.stride % size !== 0 || offsets.base % size !== 0)
      code.require(isWholePointer(tags, [NULL_OBJECT, ...numbers], size), MIXED_POINTER, at);
    for (const number of allowsUnknown ? [] : numbers) {
      const reason = program.objects?.get(number)?.unknownBecause;
      if (reason !== undefined) code.require(binary(tag, '!=', number), unsupported(reason), at);
    }
    const data = code.simple(convert(convert(bits.data, offsetType(type)), OFFSET));
    const isForged = binary(binary(tag, '==', NULL_OBJECT), '&', binary(data, '!=', 0));
    if (object) code.assign(object, binary(tag, '|', keptIf(isForged, constant(DANGLING_OBJECT, OBJECT_NUMBER))), at);
    code.assign(offset, data, at);
  });
}

export function store(encoder: Encoder, to: Reference, bits: Bits, at: Span): void {
  const size = bytesOf(bits.data.type);
  forEachObject(encoder, to, true, (object, offsets) => {
    requireInside(encoder, to, object, isInside(encoder, to.offset, offsets, object, constant(size, U64)), true);
    writeSpot(encoder, { object, offset: to.offset, offsets, size, at: to.at }, bits, at);
  });
}

export function bitsOfPointer({ code }: Encoder, { object, offset, targets }: SplitPointer, type: ScalarType): Bits {
  const size = bytesOf(type);
  const number = code.simple(object);
  const cases = [...targets.keys()].map((each) => keptIf(binary(number, '==', each), tagsOf(each, size)));
  const tags = balanced(cases, '|', tagsOf(NULL_OBJECT, size));
  return {
    data: code.simple(convert(offset, offsetType(type))),
    tags: known(tags) === 0n ? undefined : code.simple(tags),
  };
}

function load(
  encoder: Encoder,
  from: Reference,
  size: number,
  reading: typeof readSpot,
  use: (bits: Bits, object: MemoryObject, offsets: StridedInterval) => void,
): void {
  const { offset, at } = from;
  forEachObject(encoder, from, false, (object, offsets) => {
    const inside = isInside(encoder, offset, offsets, object, constant(size, U64));
    const readInside = (): void =>
      reading(encoder, { object, offset, offsets, size, at }, (bits) => use(bits, object, offsets));
    if (!requireInside(encoder, from, object, inside, false)) return readInside();
    encoder.code.branch(inside, at, readInside, () => use(outsideBits(encoder, offset, size, at), object, offsets));
  });
}
