// Finds the pieces that an access falls on, by binary search over the objects and the parts that it may start in.
// Under `ct` those branches show nothing new: they follow from an address that has been observed.
import type { Span } from '../../support/source';
import { balanced, binary, constant, convert, read } from '../build';
import type { Expression } from '../expression';
import { endOf } from '../fields';
import type { Field, MemoryObject, Part } from '../memory';
import { fieldsTouched, partsBetween } from '../points-to/footprint';
import {
  exactly,
  isAligned,
  onlyValue,
  remainders,
  sum,
  within,
  type StridedInterval,
} from '../points-to/strided-interval';
import { bytesOf, U8, unsignedType } from '../types';
import { BITS_PER_BYTE, PLANES, planeType, type Plane } from './cells';
import type { Encoder } from './encoder';
import { readPieces, writePieces, type Bits, type Piece } from './pieces';

/** An access that is known to be inside its object. */
export interface Spot {
  readonly object: MemoryObject;
  readonly offset: Expression;
  readonly offsets: StridedInterval;
  readonly size: number;
  readonly at: Span;
}

/** `run` is for the keys from `from` up to the next one's. */
export interface Alternative {
  readonly from: number;
  readonly run: () => void;
}

const INDEX = unsignedType(32);

/** The alternatives are in order, and one of them holds the key. */
export function search(encoder: Encoder, key: Expression, alternatives: readonly Alternative[], at: Span): void {
  encoder.pace();
  if (alternatives.length <= 1) return alternatives[0]?.run();
  const half = alternatives.length >> 1;
  encoder.code.branch(
    binary(key, '<', alternatives[half].from),
    at,
    () => search(encoder, key, alternatives.slice(0, half), at),
    () => search(encoder, key, alternatives.slice(half), at),
  );
}

/** Calls `use` on each way that the code may take. */
export function readSpot(encoder: Encoder, spot: Spot, use: (bits: Bits) => void): void {
  const { size, at } = spot;
  locate(
    encoder,
    spot,
    (pieces) => use(readPieces(encoder, pieces, size, at)),
    (bytes) => {
      const values = bytes.map((byte) =>
        gather(encoder, planesAt(encoder, byte), 1, at, (keep) => readSpot(encoder, byte, keep)),
      );
      use(concatenate(values));
    },
  );
}

export function writeSpot(encoder: Encoder, spot: Spot, bits: Bits, at: Span): void {
  locate(
    encoder,
    spot,
    (pieces) => writePieces(encoder, pieces, bits, at, spot.at),
    (bytes) => bytes.forEach((byte, position) => writeSpot(encoder, byte, byteOf(bits, position), at)),
  );
}

/** The planes that any of its fields has. */
export function planesAt(
  { cells }: Encoder,
  { object, offsets, size }: Pick<Spot, 'object' | 'offsets' | 'size'>,
): Plane[] {
  const fields = fieldsTouched(object.parts, offsets, size);
  return PLANES.filter((plane) => fields.some((field) => cells.has(object, field, plane)));
}

/** One value, from whichever way of a read is taken. */
export function gather(
  { code }: Encoder,
  planes: readonly Plane[],
  size: number,
  at: Span,
  reading: (keep: (bits: Bits) => void) => void,
): Bits {
  const kept = PLANES.map((plane) =>
    plane === 'data' || planes.includes(plane) ? code.temporary(planeType(plane, size)) : undefined,
  );
  reading((bits) =>
    kept.forEach(
      (target, plane) =>
        target && code.assign(target, convert(bits[PLANES[plane]] ?? constant(0, U8), target.type), at),
    ),
  );
  const [data, tags, unset] = kept.map((variable) => variable && read(variable, code.site(at)));
  return { data: data as Expression, tags, unset };
}

/** Single bytes, the least significant first. */
export function concatenate(bytes: readonly Bits[]): Bits {
  const [data, tags, unset] = PLANES.map((plane) => {
    const type = planeType(plane, bytes.length);
    const shares = bytes.flatMap(({ [plane]: byte }, at) =>
      byte ? binary(convert(byte, type), '<<', at * BITS_PER_BYTE[plane]) : [],
    );
    return shares.length > 0 ? balanced(shares, '|', shares[0]) : undefined;
  });
  return { data: data as Expression, tags, unset };
}

function byteOf(bits: Bits, position: number): Bits {
  const [data, tags, unset] = PLANES.map((plane) => {
    const whole = bits[plane];
    return whole && convert(binary(whole, '>>', constant(position * BITS_PER_BYTE[plane], U8)), planeType(plane, 1));
  });
  return { data: data as Expression, tags, unset };
}

/** An access that runs over the end of a field is taken apart into its bytes. */
function locate(
  encoder: Encoder,
  spot: Spot,
  inField: (pieces: readonly Piece[]) => void,
  across: (bytes: readonly Spot[]) => void,
): void {
  const { object, size, at } = spot;
  const starts = within(spot.offsets, 0, object.size - size);
  if (!starts) return;
  const narrow = unsignedType(object.size < 2 ** 16 ? 16 : 32);
  const exact = (offset: Expression, offsets: StridedInterval): Expression =>
    onlyValue(offsets) === undefined ? offset : constant(offsets.base, offset.type);

  const bytesFrom = (offsets: StridedInterval): Spot[] =>
    Array.from({ length: size }, (_, byte) => ({
      ...spot,
      offset: binary(spot.offset, '+', byte),
      offsets: sum(offsets, exactly(byte)),
      size: 1,
    }));

  const inParts = (parts: readonly Part[], offset: Expression, offsets: StridedInterval, outer?: Expression): void => {
    const alternatives = partsBetween(parts, offsets.low, offsets.high).flatMap((part): Alternative[] => {
      const [start, end] = [part.offset, endOf(part)];
      if (part.kind === 'repeat') {
        const inside = within(offsets, start, end - 1);
        if (!inside) return [];
        const run = (): void => {
          const relative = binary(exact(offset, inside), '-', start);
          const residues = remainders(sum(inside, exactly(-start)), part.stride);
          const element = convert(quotient(relative, part.stride), INDEX);
          const rest =
            onlyValue(residues) === undefined ? encoder.code.simple(remainderOf(relative, part.stride)) : relative;
          inParts(part.parts, rest, residues, encoder.code.simple(indexIn(outer, part.count, element)));
        };
        return [{ from: start, run }];
      }
      const firstOver = Math.max(start, end - size + 1);
      const [inside, over] = [within(offsets, start, end - size), within(offsets, firstOver, end - 1)];
      const pieces = (own: StridedInterval): Piece[] => piecesIn(object, part, exact(offset, own), own, size, outer);
      return [
        ...(inside ? [{ from: start, run: () => inField(pieces(inside)) }] : []),
        ...(over ? [{ from: firstOver, run: () => across(bytesFrom(outer ? starts : over)) }] : []),
      ];
    });
    search(encoder, exact(offset, offsets), alternatives, at);
  };
  inParts(object.parts, convert(spot.offset, narrow), starts);
}

function piecesIn(
  object: MemoryObject,
  field: Field,
  offset: Expression,
  offsets: StridedInterval,
  size: number,
  outer?: Expression,
): Piece[] {
  const whole = bytesOf(field.type);
  let step = Math.min(size, whole);
  while (!isAligned(offsets, field.offset, step)) step /= 2;
  return Array.from({ length: size / step }, (_, count): Piece => {
    const position = count * step;
    const start = binary(offset, '+', position - field.offset);
    const element = field.count === 1 ? constant(0, INDEX) : convert(quotient(start, whole), INDEX);
    const bytes = remainders(sum(offsets, exactly(position - field.offset)), whole);
    return {
      object,
      field,
      index: field.length === undefined ? undefined : indexIn(outer, field.count, element),
      byte: onlyValue(bytes) === undefined ? remainderOf(start, whole) : constant(bytes.base, U8),
      size: step,
      position,
    };
  });
}

function indexIn(outer: Expression | undefined, count: number, element: Expression): Expression {
  return outer ? binary(binary(outer, '*', count), '+', element) : element;
}

function isPowerOfTwo(value: number): boolean {
  return (value & (value - 1)) === 0;
}

function quotient(value: Expression, divisor: number): Expression {
  return isPowerOfTwo(divisor) ? binary(value, '>>', Math.log2(divisor)) : binary(value, '/', divisor);
}

function remainderOf(value: Expression, divisor: number): Expression {
  return isPowerOfTwo(divisor) ? binary(value, '&', divisor - 1) : binary(value, '%', divisor);
}
