// Copies a Tree-sitter tree into plain data, by a preorder walk with an explicit stack.
import type { TreeCursor } from 'web-tree-sitter';
import type { Poll } from '../../support/budget';
import type { Grammar } from './grammar';
import { ERROR_KIND, type SyntaxItem, type SyntaxNode } from './node';

type OpenNode = { -readonly [Key in keyof SyntaxNode]: SyntaxNode[Key] };

const NODES_PER_POLL = 1024;
const NO_CHILDREN: readonly SyntaxNode[] = Object.freeze([]);

/**
 * Copies the item under the cursor into plain data, and leaves the cursor where it was.
 * Every use of the cursor is a call into wasm, so it asks for as little as it can.
 */
export function convertItem(
  grammar: Grammar,
  cursor: TreeCursor,
  item: Omit<SyntaxItem, 'node'>,
  poll?: Poll,
): SyntaxNode {
  const { origin, text, hasError } = item;
  const { types, fields } = grammar.language;
  // Each node that is being filled, followed by its children so far.
  const nodes: OpenNode[] = [];
  const parents: number[] = [];
  for (let visited = 1; ; visited++) {
    if (visited % NODES_PER_POLL === 0) poll?.();
    const typeId = cursor.nodeTypeId;
    const role = grammar.roleOf(typeId);
    const isRoot = parents.length === 0;
    if (role !== 'punctuation' || hasError || isRoot) {
      const node: OpenNode = {
        kind: types[typeId] ?? ERROR_KIND,
        field: isRoot ? undefined : (fields[cursor.currentFieldId] ?? undefined),
        text: '',
        missing: hasError && cursor.nodeIsMissing,
        start: isRoot ? 0 : cursor.startIndex - origin,
        end: isRoot ? text.length : cursor.endIndex - origin,
        children: NO_CHILDREN,
      };
      nodes.push(node);
      if (role === 'branch' && cursor.gotoFirstChild()) {
        parents.push(nodes.length - 1);
        continue;
      }
      node.text = text.slice(node.start, node.end);
    }
    for (;;) {
      if (parents.length === 0) return nodes[0];
      if (cursor.gotoNextSibling()) break;
      cursor.gotoParent();
      const parent = parents.pop() ?? 0;
      if (parent + 1 < nodes.length) nodes[parent].children = nodes.splice(parent + 1);
    }
  }
}
