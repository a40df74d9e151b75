// `_Generic` and `__builtin_choose_expr`, each of which stands for one of its operands.
import type { Span } from '../../../support/source';
import type { SyntaxNode } from '../../syntax/node';
import { withoutParentheses } from '../parse/nodes';
import { refuse } from '../refusal';
import { areCompatible } from '../types/compatibility';
import { spell, unqualified, type CType } from '../types/ctype';
import { adjusted, describedType, plainTypeOf } from '../types/declarators';
import { constantOf, forTypeOnly } from './constants';
import type { Context } from './context';

export function isSelection({ kind }: SyntaxNode): boolean {
  return kind === 'generic_expression' || kind === 'choose_expression';
}

/** Without parentheses, and with each such choice made. */
export function selected(context: Context, wrapped: SyntaxNode): SyntaxNode {
  let node = withoutParentheses(wrapped);
  while (isSelection(node))
    node = withoutParentheses(node.kind === 'generic_expression' ? association(context, node) : choice(context, node));
  return node;
}

function choice(context: Context, node: SyntaxNode): SyntaxNode {
  const [condition, first, second] = node.children;
  if (node.children.length !== 3) refuse(node, "'__builtin_choose_expr' takes 3 arguments");
  return constantOf(context, condition, "the condition of '__builtin_choose_expr'") ? first : second;
}

function association(context: Context, node: SyntaxNode): SyntaxNode {
  const [controlling, ...pairs] = node.children;
  const type = unqualified(adjusted(context, plainTypeOf(context, controlling, '_Generic')));
  const matching = pairs.findIndex(
    (each) =>
      each.kind === 'type_descriptor' &&
      areSurelyCompatible(context, type, describedType(forTypeOnly(context, each), each), each),
  );
  const position = matching >= 0 ? matching : pairs.findIndex(({ kind }) => kind === 'default_type');
  if (position < 0) refuse(node, { message: `this '_Generic' has no case for '${spell(type)}'`, isMistake: true });
  return pairs[position + 1];
}

/** Types do not record `restrict`, which tells `int *restrict *` from `int **`. */
export function areSurelyCompatible({ world }: Context, first: CType, second: CType, at: Span): boolean {
  if (!areCompatible(first, second, at)) return false;
  if (leadsToPointer(first) && /\b(?:__)?restrict(?:__)?\b/.test(world.files.at(at).preprocessed.text))
    refuse(at, "to compare types that point to pointers is not supported in a file that uses 'restrict'");
  return true;
}

function leadsToPointer(type: CType): boolean {
  const inner = type.kind === 'pointer' ? type.to : type.kind === 'array' ? type.of : undefined;
  return inner !== undefined && (inner.kind === 'pointer' || leadsToPointer(inner));
}
