// GNU's `cleanup` attribute: a function that is called with a variable's address whenever its scope is left.
import { memoize } from '../../../support/lookup';
import type { SyntaxNode } from '../../syntax/node';
import type { Attribute } from '../parse/attributes';
import { refuse } from '../refusal';
import { inBlock, type Binding, type Context } from './context';
import { perform } from './evaluate';

/** The world tells places apart by their nodes. */
const calls = new WeakMap<SyntaxNode, SyntaxNode>();

/** What emits the call. `name` is the variable's, in its declarator. */
export function cleanupOf(
  outer: Context,
  name: SyntaxNode,
  binding: Binding,
  attributes: readonly Attribute[],
): () => void {
  const [callee, more] = attributes.flatMap(({ operand = [] }) => operand);
  if (!callee || more) refuse(name, "'cleanup' takes the name of one function");
  const node = (kind: string, field?: string, text = '', ...children: SyntaxNode[]): SyntaxNode => ({
    ...name,
    kind,
    field,
    text,
    children,
  });
  const call = memoize(calls, name, () => {
    const operands = [node('&', 'operator', '&'), node('identifier', 'argument', name.text)];
    const list = node('argument_list', 'arguments', '', node('pointer_expression', undefined, '', ...operands));
    return node('call_expression', undefined, '', node('identifier', 'function', callee.text), list);
  });
  // Later declarations may hide either name.
  const context = inBlock(outer);
  context.scope.declare(callee.text, outer.scope.find(callee.text) ?? { kind: 'function' });
  context.scope.declare(name.text, binding);
  return () => context.code.attempt(() => perform(context, call));
}
