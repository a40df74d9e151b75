// For the clause `erase`: the places where a compiler must take memory to be read, and so keep the writes before them.
import { known, knownObject, offsetOf, rootOf } from '../../../ir/build';
import type { Expression } from '../../../ir/expression';
import type { Span } from '../../../support/source';
import { child, type SyntaxNode } from '../../syntax/node';
import { field, withoutParentheses } from '../parse/nodes';
import { isUnsized } from '../types/ctype';
import { typeOf } from './constants';
import type { Context } from './context';
import { valueOf } from './evaluate';
import type { Value } from './value';
import { bytesIn } from './variable-length';

interface Operand {
  readonly constraint: string;
  readonly value: SyntaxNode;
}

function isAsked({ world, code }: Context): boolean {
  return world.policy.erases === true && code.purpose === 'run';
}

function emitBarrier({ code }: Context, at: Span, pointer: Expression, length?: Expression): void {
  code.emit({
    kind: 'skip',
    barrier: length ? { pointer, length } : { pointer: rootOf(pointer) },
    site: code.site(at),
  });
}

/** After a call of code that the compiler cannot see. */
export function noteUnseenCall(context: Context, values: readonly Value[], at: Span): void {
  for (const value of isAsked(context) ? values : [])
    if (value.kind === 'pointer') emitBarrier(context, at, value.address.pointer);
}

/** After a call through a pointer. A compiler cannot know what a `volatile` one leads to. */
export function noteCallThrough(context: Context, callee: SyntaxNode, values: readonly Value[], at: Span): void {
  if (!isAsked(context)) return;
  let node = callee;
  while (
    child(node, 'operator')?.text === '*' &&
    node.kind === 'pointer_expression' &&
    typeOf(context, node).kind === 'function'
  )
    node = withoutParentheses(field(node, 'argument'));
  if (typeOf(context, node).isVolatile) noteUnseenCall(context, values, at);
}

/**
 * For assembly with no instructions. A `memory` clobber alone is not enough, since it spares an object whose address
 * has not escaped. And one with outputs may be deleted, unless it is `volatile`.
 */
export function noteAssembly(
  context: Context,
  node: SyntaxNode,
  outputs: readonly Operand[],
  inputs: readonly Operand[],
  clobbersMemory: boolean,
): void {
  if (!isAsked(context) || (outputs.length > 0 && !isVolatile(context, node))) return;
  for (const { constraint, value } of [...outputs, ...inputs]) {
    if (constraint.startsWith('=')) continue;
    if (/^\+?m$/.test(constraint)) noteMemoryOperand(context, node, value);
    else if (clobbersMemory && ['pointer', 'array'].includes(typeOf(context, value).kind))
      noteUnseenCall(context, [valueOf(context, value)], node);
  }
}

function noteMemoryOperand(context: Context, at: Span, operand: SyntaxNode): void {
  const { world } = context;
  const place = world.evaluator.placeOf(context, operand);
  if (!place || !('address' in place) || isUnsized(place.type)) return;
  const [{ pointer }, length] = [place.address, bytesIn(place.type, at)];
  const object = world.objects.get(knownObject(pointer) ?? -1);
  const isWhole =
    object && !object.isDynamic && known(offsetOf(pointer)) === 0n && known(length) === BigInt(object.size);
  emitBarrier(context, at, pointer, isWhole ? undefined : length);
}

/** The parser is not shown the qualifier. */
function isVolatile({ world }: Context, node: SyntaxNode): boolean {
  const { unit, preprocessed } = world.files.at(node);
  const heading = preprocessed.text.slice(node.start - unit.base, field(node, 'assembly_code').start - unit.base);
  return heading.includes('volatile');
}
