// In a comment, `p[n]` is n elements, though C reads it as one. So the scope spells each range out.
import { keyOfSpan } from '../../../support/source';
import { child, nodesAt, type SyntaxNode } from '../../syntax/node';
import { field, findNode, withoutParentheses } from '../parse/nodes';
import type { Expansion } from './library/expansion';
import { writtenAs } from './library/marks';
import { LibraryState } from './library/state';

const LOOPS = /^(?:for|while|do)_statement$/;

/** `p[a..b]` comes as `p + a` and `b - a`. Any other operand that has an operator is in parentheses. */
export function noteRange(call: Expansion, pointer: SyntaxNode, count: SyntaxNode, known?: bigint): void {
  const { world, at } = call;
  const { ranges, warnings } = LibraryState.of(world);
  const text = (node: SyntaxNode): string =>
    writtenAs(call, withoutParentheses(node)).replace(/ ?(->|[.[\]]) ?/g, '$1');
  const key = keyOfSpan(world.files.originOf(at));
  if (pointer.kind === 'binary_expression') {
    ranges.set(key, `${text(field(pointer, 'left'))}[${text(field(pointer, 'right'))}..${text(field(count, 'left'))}]`);
    return;
  }
  const [name, end] = [text(pointer), text(count)];
  ranges.set(key, `${name}[0..${known ?? end}]`);
  if (!isLoopCounter(call, withoutParentheses(count))) return;
  const message = `'${name}[${end}]' is the first ${end} elements, but '${end}' counts a loop: write '(${name}[${end}])' for one element, or '${name}[0..${end}]'`;
  warnings.set(key, { code: 'count-or-index', message, at });
}

/** Whether a loop around the comment tests this variable, and steps it by `++` or `--`. */
function isLoopCounter({ context: { owner }, at }: Expansion, { kind, text }: SyntaxNode): boolean {
  if (!owner || kind !== 'identifier') return false;
  const isCounter = (node: SyntaxNode): boolean => node.kind === kind && node.text === text;
  const isStep = (node: SyntaxNode): boolean => node.kind === 'update_expression' && isCounter(field(node, 'argument'));
  return nodesAt(owner.node, at.start).some((loop) => {
    const condition = LOOPS.test(loop.kind) ? child(loop, 'condition') : undefined;
    return condition && findNode(condition, isCounter) && findNode(loop, isStep);
  });
}
