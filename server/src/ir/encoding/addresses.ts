// Encodes addresses, and the bytes of pointers as integers. No branch here hangs on a pointer, which may be secret.
import type { Span } from '../../support/source';
import { POINTER_AS_BYTES } from '../access';
import { basesOf, pointerTypeIn } from '../addresses';
import { balanced, binary, constant, convert, FALSE, keptIf, read, selected, TRUE, unary } from '../build';
import { isOnHeap } from '../dynamic';
import { sizeOf, type Expression, type Variable } from '../expression';
import { basesName } from '../indeterminate';
import { DANGLING_OBJECT, NULL_OBJECT, OBJECT_NUMBER, type MemoryObject } from '../memory';
import { fieldsTouched } from '../points-to/footprint';
import { ANY, exactly, isAligned, onlyValue, sum } from '../points-to/strided-interval';
import { bytesOf, offsetType, U64, U8, unsignedType } from '../types';
import { beyond, isWholePointer, requireSet } from './checks';
import type { Encoder, SplitPointer } from './encoder';
import { counterType, current } from './liveness';
import { gather, planesAt, readSpot, type Spot } from './locate';
import type { Bits } from './pieces';

const NO_BASE = beyond('the address of one more instance is taken');
const ENDED = beyond('the address of a pointer that may have outlived its object is taken');
const UNEXPECTED_POINTER = beyond('the bytes of a pointer are read');

/** A `U64`. */
export function addressIn(encoder: Encoder, pointer: SplitPointer, at: Span): Expression {
  const { code, program } = encoder;
  const { object: given, offset, targets } = current(encoder, pointer);
  const number = code.simple(given);
  const bases = [...targets.keys()].flatMap((each) => {
    const object = program.objects?.get(each);
    const isOther = binary(number, '!=', each);
    if (each === DANGLING_OBJECT) code.require(isOther, ENDED, at);
    if (object?.unknownBecause !== undefined) code.require(isOther, POINTER_AS_BYTES, at);
    if (!object || object.unknownBecause !== undefined) return [];
    const { base, isCovered } = baseIn(encoder, object, at);
    code.require(binary(isOther, '|', isCovered), NO_BASE, at);
    return keptIf(unary('!', isOther), base);
  });
  return binary(balanced(bases, '|', constant(0, U64)), '+', convert(offset, U64));
}

/** Gives an automatic object that has just been allocated its next base, or 0 past the coverage. */
export function placeInstance(encoder: Encoder, object: MemoryObject, at: Span): void {
  const { code, cells } = encoder;
  const original = object.instance?.of ?? object;
  const input = cells.input(basesName(original));
  if (!input || isOnHeap(object)) return;
  const counter = cells.internal(`${original.name}(placed)`, counterType(sizeOf(input)), object);
  const [count, base] = [read(counter, code.site(at)), baseVariable(encoder, object)];
  const place = (): void => {
    code.assign(base, chosenBase(encoder, original, input, convert(count, U64), at), at);
    code.assign(counter, binary(count, '+', 1), at);
  };
  code.branch(binary(count, '<', sizeOf(input)), at, place, () => code.assign(base, constant(0, U64), at));
}

/** As `readSpot`, but with the bytes of addresses in place of those of pointers. */
export function readAsInteger(encoder: Encoder, spot: Spot, use: (bits: Bits) => void): void {
  const { code, program } = encoder;
  const { object, offset, offsets, size, at } = spot;
  if (!program.coverage?.pointerBytes || !planesAt(encoder, spot).includes('tags')) {
    return readSpot(encoder, spot, ({ data, tags, unset }) => {
      if (tags) code.require(binary(tags, '==', 0), UNEXPECTED_POINTER, at);
      use({ data, unset });
    });
  }
  const widest = Math.min(size, bytesOf(pointerTypeIn(object)));
  const unit = isAligned(offsets, 0, widest) ? widest : 1;
  const shares = Array.from({ length: size / unit }, (_, count) => {
    const start = count * unit;
    const piece = { ...spot, offset: binary(offset, '+', start), offsets: sum(offsets, exactly(start)), size: unit };
    return binary(convert(withinWord(encoder, piece), unsignedType(8 * size)), '<<', 8 * start);
  });
  use({ data: balanced(shares, '|', shares[0]) });
}

/** For bytes that lie in one aligned word of a pointer's size. */
function withinWord(encoder: Encoder, spot: Spot): Expression {
  const { code, pointsTo } = encoder;
  const { object, offset, offsets, size, at } = spot;
  const own = gather(encoder, planesAt(encoder, spot), size, at, (keep) => readSpot(encoder, spot, keep));
  requireSet(encoder, own, at);
  if (!own.tags) return own.data;
  const type = pointerTypeIn(object);
  const width = bytesOf(type);
  const exact = onlyValue(offsets);
  const starts = exact === undefined ? { ...ANY, stride: width } : exactly(exact - (exact % width));
  const start = exact === undefined ? code.simple(binary(offset, '&', -width)) : constant(starts.base, offset.type);
  const word = gather(encoder, ['tags'], width, at, (keep) =>
    code.branch(
      binary(start, '<=', object.size - width),
      at,
      () => readSpot(encoder, { ...spot, offset: start, offsets: starts, size: width }, keep),
      () => keep({ data: constant(0, U8) }),
    ),
  );
  const [tags, isTagged] = [word.tags as Expression, code.simple(binary(own.tags, '!=', 0))];
  const held = fieldsTouched(object.parts, offsets, size).flatMap((field) => [
    ...pointsTo.contentsOf(object, field).targets,
  ]);
  const targets = new Map(held);
  code.require(
    binary(unary('!', isTagged), '|', isWholePointer(tags, [...targets.keys()], width)),
    POINTER_AS_BYTES,
    at,
  );
  const pointer = {
    object: code.simple(keptIf(isTagged, convert(tags, OBJECT_NUMBER))),
    offset: convert(word.data, offsetType(type)),
    targets: targets.set(NULL_OBJECT, ANY),
  };
  const shift = binary(convert(binary(offset, '&', width - 1), U8), '<<', 3);
  const address = binary(addressIn(encoder, pointer, at), '>>', size === width ? constant(0, U8) : shift);
  return code.simple(selected(isTagged, convert(address, own.data.type), own.data));
}

function baseIn(encoder: Encoder, object: MemoryObject, at: Span): { base: Expression; isCovered: Expression } {
  const { of: original = object, ordinal = 0 } = object.instance ?? {};
  const input = encoder.cells.input(basesName(original));
  if (input && object.owner !== undefined) {
    const base = read(baseVariable(encoder, object), encoder.code.site(at));
    return { base, isCovered: binary(base, '!=', 0) };
  }
  if (!input || ordinal >= sizeOf(input)) return { base: constant(0, U64), isCovered: FALSE };
  return { base: chosenBase(encoder, original, input, constant(ordinal, U64), at), isCovered: TRUE };
}

function baseVariable({ cells }: Encoder, object: MemoryObject): Variable {
  return cells.internal(`${object.name}(base)`, U64, object);
}

/** As `baseOf` has it. */
function chosenBase(
  { code }: Encoder,
  object: MemoryObject,
  input: Variable,
  ordinal: Expression,
  at: Span,
): Expression {
  const { first, step, mask } = basesOf(object);
  const choice = convert(read(input, code.site(at), input.length === undefined ? undefined : ordinal), U64);
  const base = code.simple(binary(binary(binary(binary(ordinal, '*', step), '+', first), '^', choice), '&', mask));
  return binary(base, '|', keptIf(binary(base, '==', 0), constant(first, U64)));
}
