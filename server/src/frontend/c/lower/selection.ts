// `_Generic` and `__builtin_choose_expr`, each of which stands for one of its operands.
import type { SyntaxNode } from '../../syntax/node';
import { withoutParentheses } from '../parse/nodes';
import { refuse } from '../refusal';
import { areCompatible } from '../types/compatibility';
import { spell, unqualified } from '../types/ctype';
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
      each.kind === 'type_descriptor' && areCompatible(type, describedType(forTypeOnly(context, each), each), each),
  );
  const position = matching >= 0 ? matching : pairs.findIndex(({ kind }) => kind === 'default_type');
  if (position < 0) refuse(node, { message: `this '_Generic' has no case for '${spell(type)}'`, isMistake: true });
  return pairs[position + 1];
}
