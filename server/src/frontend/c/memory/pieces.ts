import type { Expression } from '../../../ir/expression';
import type { Span } from '../../../support/source';
import { isBool } from '../../../ir/types';
import { binary, constant, convert, known, read, unary } from '../lower/build';
import type { Code } from '../lower/code';
import { BYTE, unsignedOfSize, type IntegerType } from '../types/ctype';
import type { Piece } from './locate';
import type { Role } from './object';
import { elementSize } from './parts';

export const NOT_A_BOOL = 'a bool that is neither 0 nor 1 is not supported';

/** A `written` mask with a bit for each of `size` bytes. */
export function allWritten(size: number): Expression {
  return constant(2 ** size - 1, BYTE.scalar);
}

/** The whole element that the piece is in. */
export function elementOf(code: Code, { part, index }: Piece, role: Role, at: Span): Expression {
  const position = index ? known(index) : 0n;
  const isKnown = (part.owner.isReadOnly || code.purpose === 'start') && !part.isInput && position !== undefined;
  if (isKnown) return constant(part.initial.get(role)?.[Number(position)] ?? 0n, part.typeOf(role));
  return read(code.variableOf(part, role), code.site(at), index);
}

export function readInteger(code: Code, pieces: readonly Piece[], type: IntegerType, at: Span): Expression {
  const whole = unsignedOfSize(type.size).scalar;
  const bits = pieces
    .map((piece) => {
      const element = elementOf(code, piece, 'value', at);
      if (piece.size === type.size && isWhole(piece)) return element;
      const own = convert(binary(element, '>>', binary(piece.byte, '<<', 3)), unsignedOfSize(piece.size).scalar);
      return binary(convert(own, whole), '<<', piece.position * 8);
    })
    .reduce((all, next) => binary(all, '|', next));
  if (isBool(type.scalar) && !isBool(bits.type))
    code.require(binary(convert(bits, whole), '<', 2), 'unsupported', NOT_A_BOOL, at);
  return convert(bits, type.scalar);
}

export function readWritten(code: Code, pieces: readonly Piece[], at: Span): Expression {
  return pieces
    .map((piece) => {
      const all = allWritten(piece.size);
      const mask = piece.part.isTracked ? elementOf(code, piece, 'written', at) : all;
      const own = mask === all || isWhole(piece) ? mask : binary(binary(mask, '>>', piece.byte), '&', all);
      return binary(own, '<<', piece.position);
    })
    .reduce((all, next) => binary(all, '|', next));
}

/** Writes the piece's share of a value, or of the mask of its bytes that are set. */
export function writePiece(code: Code, piece: Piece, role: Role, value: Expression, at: Span, targetAt: Span): void {
  const { part, index, byte, size, position } = piece;
  const variable = code.variableOf(part, role);
  const { type } = variable;
  const bitsPerByte = role === 'written' ? 1 : 8;
  const ones = constant(2n ** BigInt(size * bitsPerByte) - 1n, type);
  const share = binary(value, '>>', position * bitsPerByte);
  let element = convert(share, type);
  if (isBool(type) && !isBool(value.type)) {
    const stored = convert(share, BYTE.scalar);
    code.require(binary(stored, '<', 2), 'unsupported', NOT_A_BOOL, at);
    element = convert(stored, type);
  } else if (!isWhole(piece)) {
    const shift = binary(byte, '*', bitsPerByte);
    const kept = binary(read(variable, code.site(targetAt), index), '&', unary('~', binary(ones, '<<', shift)));
    element = binary(kept, '|', binary(binary(element, '&', ones), '<<', shift));
  } else if (role === 'written') element = binary(element, '&', ones);
  code.assign(variable, element, at, index, targetAt);
}

export function isWhole({ part, size }: Piece): boolean {
  return size === elementSize(part.shape);
}
