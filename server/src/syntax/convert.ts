import type { TreeCursor } from 'web-tree-sitter';
import type { Grammar } from './grammar';
import { ERROR_KIND, type SyntaxItem, type SyntaxNode } from './node';

type OpenNode = { -readonly [Key in keyof SyntaxNode]: SyntaxNode[Key] };

const NO_CHILDREN: readonly SyntaxNode[] = Object.freeze([]);

/**
 * Copies the item under the cursor into plain data, and leaves the cursor where it was.
 * Every use of the cursor is a call into wasm, so it asks for as little as it can.
 */
export function convertItem(grammar: Grammar, cursor: TreeCursor, item: Omit<SyntaxItem, 'node'>): SyntaxNode {
  const { origin, text, hasError } = item;
  const { types, fields } = grammar.language;
  const parents: { node: OpenNode; siblings: SyntaxNode[] }[] = [];
  let siblings: SyntaxNode[] = [];
  for (;;) {
    const typeId = cursor.nodeTypeId;
    const named = grammar.isNamed(typeId);
    const field = fields[cursor.currentFieldId] ?? undefined;
    if (named || field !== undefined || hasError) {
      const node: OpenNode = {
        kind: types[typeId] ?? ERROR_KIND,
        field,
        text: '',
        missing: hasError && cursor.nodeIsMissing,
        start: cursor.startIndex - origin,
        end: cursor.endIndex - origin,
        children: NO_CHILDREN,
      };
      siblings.push(node);
      if (named && cursor.gotoFirstChild()) {
        parents.push({ node, siblings });
        siblings = [];
        continue;
      }
      node.text = text.slice(node.start, node.end);
    }
    for (;;) {
      if (parents.length === 0) return siblings[0];
      if (cursor.gotoNextSibling()) break;
      cursor.gotoParent();
      const parent = parents[parents.length - 1];
      parents.pop();
      if (siblings.length > 0) parent.node.children = siblings;
      else parent.node.text = text.slice(parent.node.start, parent.node.end);
      siblings = parent.siblings;
    }
  }
}
