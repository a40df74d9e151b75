// The lengths and sizes of variable-length arrays, and the objects that hold them.
import { undefinedBehaviour } from '../../../ir/access';
import { binary, constant, convert } from '../../../ir/build';
import type { Expression } from '../../../ir/expression';
import { U64, unsignedType } from '../../../ir/types';
import type { Span } from '../../../support/source';
import type { SyntaxNode } from '../../syntax/node';
import { hasVariableSize, sizeOfType, type CType } from '../types/ctype';
import type { Context } from './context';
import { valueOf } from './evaluate';
import { observedOperands } from './observed-operands';
import { asInteger } from './value';

/** No stack holds more, on a machine of either width. */
const ADDRESS_BITS = { 4: 32, 8: 47 };

export function variableCount(context: Context, size: SyntaxNode): Expression {
  const count = context.code.frozen(convert(asInteger(valueOf(context, size), size).value, U64));
  // It is a factor of the type's size, and of each step of a pointer to that type.
  return observedOperands(context, 'multiplication', [count], size)[0];
}

/** C evaluates the operand of `sizeof` or `typeof` if its type has such a length. */
export function evaluatedType(context: Context, node: SyntaxNode): CType {
  return (context.world.evaluator.placeOf(context, node) ?? valueOf(context, node)).type;
}

/** Of any type, as a `U64`. */
export function bytesIn(type: CType, at: Span): Expression {
  if (type.kind !== 'array' || !hasVariableSize(type)) return constant(sizeOfType(type, at), U64);
  return binary(type.count ?? constant(type.length ?? 0, U64), '*', bytesIn(type.of, at));
}

/** A length that is negative or vast moves the stack pointer onto other memory. */
export function requireRoomFor(context: Context, type: CType, at: Span): void {
  if (type.kind !== 'array' || !hasVariableSize(type)) return;
  requireRoomFor(context, type.of, at);
  const { code, world } = context;
  const bits = ADDRESS_BITS[world.model.pointerSize];
  const [count, each] = [type.count ?? constant(type.length ?? 0, U64), bytesIn(type.of, at)];
  const wide = unsignedType(128);
  const fits =
    each.kind === 'constant'
      ? binary(count, '<=', (2n ** BigInt(bits) - 1n) / (each.value || 1n))
      : binary(binary(convert(count, wide), '*', convert(each, wide)), '<', 2n ** BigInt(bits));
  const message = 'the length of this array is negative, or more than any stack holds';
  code.require(fits, undefinedBehaviour(world.policy, message), at);
}
