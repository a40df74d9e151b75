import { child, walk, type SyntaxNode } from '../../syntax/node';
import { refuse } from '../refusal';

const EFFECTS = new Set([
  'assignment_expression',
  'update_expression',
  'call_expression',
  'gnu_asm_expression',
  'compound_statement',
]);

export function field(node: SyntaxNode, name: string): SyntaxNode {
  return child(node, name) ?? refuse(node, `this form of ${describeKind(node)} is not supported`);
}

export function describeKind({ kind }: SyntaxNode): string {
  return kind.replaceAll('_', ' ');
}

export function withoutParentheses(node: SyntaxNode): SyntaxNode {
  while (node.kind === 'parenthesized_expression') node = node.children[0];
  return node;
}

/** Asked of nearly every operand, so it does without the callbacks of `findNode`. */
export function hasEffects(root: SyntaxNode): boolean {
  const pending = [root];
  for (let node = pending.pop(); node; node = pending.pop()) {
    if (EFFECTS.has(node.kind)) return true;
    const { children } = node;
    for (let index = 0; index < children.length; index++) pending.push(children[index]);
  }
  return false;
}

export function findNode(root: SyntaxNode, matches: (node: SyntaxNode) => boolean): SyntaxNode | undefined {
  let found: SyntaxNode | undefined;
  walk(root, (node) => !(found ??= matches(node) ? node : undefined));
  return found;
}

export function hasModifier(node: SyntaxNode, word: string): boolean {
  return node.children.some(({ field, text }) => field === undefined && text === word);
}

/** The identifier that a declarator declares. */
export function nameIn(declarator: SyntaxNode | undefined): SyntaxNode | undefined {
  let node = declarator;
  while (node && !node.kind.endsWith('identifier')) node = innerDeclarator(node);
  return node;
}

export function innerDeclarator(node: SyntaxNode): SyntaxNode | undefined {
  return node.kind.endsWith('parenthesized_declarator') ? node.children[0] : child(node, 'declarator');
}

export function isSameCode({ kind, text, children }: SyntaxNode, other: SyntaxNode): boolean {
  return (
    kind === other.kind &&
    text === other.text &&
    children.length === other.children.length &&
    children.every((part, position) => isSameCode(part, other.children[position]))
  );
}
