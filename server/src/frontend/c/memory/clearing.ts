import type { Expression } from '../../../ir/expression';
import type { Span } from '../../../support/source';
import { binary, constant, convert } from '../lower/build';
import type { Context } from '../lower/context';
import type { Piece } from './locate';
import { NULL_OBJECT, OBJECT_NUMBER, OFFSET } from './object';
import { elementOf } from './pieces';
import { joined, startOf } from './targets';

// A wipe clears the pointers of a struct a few bytes at a time. Until its last byte is zero, such a pointer is aimed at
// the world's `partlyCleared`, and its offset has a bit for each byte that is.

const ALL_BYTES = 0xff;

/** Writes zeros over some bytes of a pointer. */
export function clearPointerBytes({ code, world }: Context, piece: Piece, at: Span, targetAt: Span): void {
  const { part, index, byte, size } = piece;
  const marker = world.partlyCleared();
  const [object, offset] = (['object', 'value'] as const).map((role) => elementOf(code, piece, role, at));
  const before = binary(
    keptIf(binary(object, '==', NULL_OBJECT.number), constant(ALL_BYTES, OFFSET)),
    '|',
    keptIf(binary(object, '==', marker.number), offset),
  );
  const cleared = code.frozen(binary(before, '|', binary(constant(2 ** size - 1, OFFSET), '<<', byte)));
  const isPartial = binary(cleared, '!=', ALL_BYTES);
  code.assign(code.variableOf(part, 'value'), keptIf(isPartial, cleared), at, index, targetAt);
  const number = keptIf(isPartial, constant(marker.number, OBJECT_NUMBER));
  code.assign(code.variableOf(part, 'object'), number, at, index, targetAt);
  if (code.purpose !== 'type') world.include(part.pointsTo, joined(startOf(NULL_OBJECT), startOf(marker)));
}

/** The value or 0, with no branch. */
function keptIf(condition: Expression, value: Expression): Expression {
  return binary(binary(constant(0, value.type), '-', convert(condition, value.type)), '&', value);
}
