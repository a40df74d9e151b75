import type { SyntaxNode } from '../syntax/node';

const EXPRESSION_KINDS = new Set([
  ...['number', 'character', 'true', 'false', 'identifier', 'element', 'call'],
  ...['conversion', 'parenthesized', 'unary', 'binary', 'conditional'],
]);

export function isExpression(node: SyntaxNode): boolean {
  return EXPRESSION_KINDS.has(node.kind) && !node.missing;
}

export function isStatement({ kind }: SyntaxNode): boolean {
  return kind === 'assignment' || kind === 'block' || kind.endsWith('_statement');
}
