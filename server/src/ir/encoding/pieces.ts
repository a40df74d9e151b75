// Reads and writes a few bytes of a field's elements, in any plane.
import type { Span } from '../../support/source';
import { NOT_A_BOOL } from '../access';
import { balanced, binary, constant, convert, known, read, unary } from '../build';
import type { Expression } from '../expression';
import type { Field, MemoryObject } from '../memory';
import { bytesOf, isBool, isPointer, offsetType, U8 } from '../types';
import { BITS_PER_BYTE, PLANES, planeType, type Plane } from './cells';
import type { Encoder } from './encoder';

/** Some bytes of one element. */
export interface Piece {
  readonly object: MemoryObject;
  readonly field: Field;
  readonly index?: Expression;
  /** Where it starts in the element. */
  readonly byte: Expression;
  readonly size: number;
  /** Where it starts in the value that is accessed. */
  readonly position: number;
}

/** The planes of a value. One that is absent is all zeros. */
export type Bits = { readonly data: Expression } & Partial<Readonly<Record<Plane, Expression>>>;

export function readPieces(encoder: Encoder, pieces: readonly Piece[], size: number, at: Span): Bits {
  const [data, tags, unset] = PLANES.map((plane) => {
    const present = pieces.filter(({ object, field }) => encoder.cells.has(object, field, plane));
    const shares = present.map((piece) => {
      const element = elementOf(encoder, piece, plane, at);
      if (piece.size === size && isWhole(piece)) return element;
      const own = convert(binary(element, '>>', bitsBefore(piece, plane)), planeType(plane, piece.size));
      return binary(convert(own, planeType(plane, size)), '<<', piece.position * BITS_PER_BYTE[plane]);
    });
    return shares.length > 0 ? balanced(shares, '|', shares[0]) : undefined;
  });
  return { data: data as Expression, tags, unset };
}

/** The value must not change as the pieces are written. */
export function writePieces(encoder: Encoder, pieces: readonly Piece[], bits: Bits, at: Span, targetAt: Span): void {
  for (const piece of pieces) {
    for (const plane of PLANES) {
      if (!encoder.cells.has(piece.object, piece.field, plane)) continue;
      const share = binary(bits[plane] ?? constant(0, U8), '>>', constant(piece.position * BITS_PER_BYTE[plane], U8));
      writePiece(encoder, piece, plane, share, at, targetAt);
    }
  }
}

function writePiece(
  { code, cells }: Encoder,
  piece: Piece,
  plane: Plane,
  share: Expression,
  at: Span,
  targetAt: Span,
): void {
  const { object, field, index, size } = piece;
  const variable = cells.variableOf(code, object, field, plane);
  const { type } = variable;
  let element = convert(share, type);
  if (isBool(type) && !isBool(share.type)) {
    code.require(binary(convert(share, U8), '<', 2), NOT_A_BOOL, targetAt);
    element = convert(convert(share, U8), type);
  } else if (!isWhole(piece)) {
    const ones = constant(2n ** BigInt(size * BITS_PER_BYTE[plane]) - 1n, type);
    const shift = bitsBefore(piece, plane);
    const kept = binary(read(variable, code.site(targetAt), index), '&', unary('~', binary(ones, '<<', shift)));
    element = binary(kept, '|', binary(binary(element, '&', ones), '<<', shift));
  }
  // The global for a narrow pointer may be wider than its bytes.
  if (plane === 'data' && isPointer(field.type)) element = convert(convert(element, offsetType(field.type)), type);
  code.assign(variable, element, at, index, targetAt);
}

function elementOf({ code, cells }: Encoder, { object, field, index }: Piece, plane: Plane, at: Span): Expression {
  const position = index ? known(index) : 0n;
  const value = position === undefined ? undefined : cells.constantAt(object, field, plane, Number(position));
  if (value === undefined) return read(cells.variableOf(code, object, field, plane), code.site(at), index);
  const type = plane === 'data' && isBool(field.type) ? field.type : planeType(plane, bytesOf(field.type));
  return constant(value, type);
}

function bitsBefore({ byte }: Piece, plane: Plane): Expression {
  return binary(convert(byte, U8), '<<', Math.log2(BITS_PER_BYTE[plane]));
}

function isWhole({ field, size }: Piece): boolean {
  return size === bytesOf(field.type);
}
