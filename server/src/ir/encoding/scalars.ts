// Encodes loads and stores.
import type { Span } from '../../support/source';
import { MIXED_POINTER, NOT_A_BOOL, unsupported } from '../access';
import { balanced, binary, constant, convert, FALSE, keptIf, known } from '../build';
import type { Variable } from '../expression';
import { DANGLING_OBJECT, NULL_OBJECT, OBJECT_NUMBER, type MemoryObject } from '../memory';
import { fieldsTouched } from '../points-to/footprint';
import type { StridedInterval } from '../points-to/strided-interval';
import { bytesOf, isBool, isPointer, OFFSET, U64, U8 } from '../types';
import { planeType } from './cells';
import { forEachObject, isInside, outsideBits, requireInside, requirePlain, requireSet } from './checks';
import type { Encoder, Reference, SplitPointer } from './encoder';
import { readSpot, writeSpot } from './locate';
import type { Bits } from './pieces';

const POINTER_BYTES = 8;
const POINTER_TAGS = planeType('tags', POINTER_BYTES);
/** Times an object's number, it gives the tags of a whole pointer. */
const EVERY_BYTE = (2n ** 128n - 1n) / 0xffffn;

export function loadInteger(encoder: Encoder, target: Variable, from: Reference): void {
  const { code } = encoder;
  const { at } = from;
  load(encoder, from, bytesOf(target.type), (bits) => {
    requirePlain(encoder, bits, at);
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
  allowsUnknown = false,
): void {
  const { code, program, pointsTo } = encoder;
  const { at } = from;
  load(encoder, from, POINTER_BYTES, (bits, source, offsets) => {
    requireSet(encoder, bits, at);
    const fields = fieldsTouched(source.parts, offsets, POINTER_BYTES);
    const contents = fields.map((field) => pointsTo.contentsOf(source, field));
    const tags = bits.tags ? code.simple(bits.tags) : constant(0, POINTER_TAGS);
    const tag = convert(tags, OBJECT_NUMBER);
    const numbers = [...new Set(contents.flatMap(({ targets }) => [...targets.keys()]))];
    const isIntact = fields.every(({ type }) => isPointer(type)) && contents.every(({ isWritten }) => !isWritten);
    // Case by case, since a BDD that compares one byte's tag with another's is huge.
    const isWhole = [NULL_OBJECT, ...numbers].map((number) => binary(tags, '==', BigInt(number) * EVERY_BYTE));
    if (!isIntact || offsets.stride % POINTER_BYTES !== 0 || offsets.base % POINTER_BYTES !== 0)
      code.require(balanced(isWhole, '|', FALSE), MIXED_POINTER, at);
    for (const number of allowsUnknown ? [] : numbers) {
      const reason = program.objects?.get(number)?.unknownBecause;
      if (reason !== undefined) code.require(binary(tag, '!=', number), unsupported(reason), at);
    }
    const data = code.simple(convert(bits.data, OFFSET));
    const isForged = binary(binary(tag, '==', NULL_OBJECT), '&', binary(data, '!=', 0));
    if (object) code.assign(object, binary(tag, '|', keptIf(isForged, constant(DANGLING_OBJECT, OBJECT_NUMBER))), at);
    code.assign(offset, data, at);
  });
}

export function store(encoder: Encoder, to: Reference, bits: Bits, at: Span): void {
  const size = bytesOf(bits.data.type);
  forEachObject(encoder, to, true, (object, offsets) => {
    requireInside(encoder, to, object, isInside(to.offset, offsets, object, constant(size, U64)), true);
    writeSpot(encoder, { object, offset: to.offset, offsets, size, at: to.at }, bits, at);
  });
}

export function bitsOfPointer({ code }: Encoder, { object, offset, targets }: SplitPointer): Bits {
  const number = code.simple(object);
  const cases = [...targets.keys()].map((each) =>
    keptIf(binary(number, '==', each), constant(BigInt(each) * EVERY_BYTE, POINTER_TAGS)),
  );
  const tags = balanced(cases, '|', constant(0, POINTER_TAGS));
  return { data: code.simple(offset), tags: known(tags) === 0n ? undefined : code.simple(tags) };
}

function load(
  encoder: Encoder,
  from: Reference,
  size: number,
  use: (bits: Bits, object: MemoryObject, offsets: StridedInterval) => void,
): void {
  const { offset, at } = from;
  forEachObject(encoder, from, false, (object, offsets) => {
    const inside = isInside(offset, offsets, object, constant(size, U64));
    const readInside = (): void =>
      readSpot(encoder, { object, offset, offsets, size, at }, (bits) => use(bits, object, offsets));
    if (!requireInside(encoder, from, object, inside, false)) return readInside();
    encoder.code.branch(inside, at, readInside, () => use(outsideBits(encoder, offset, size, at), object, offsets));
  });
}
