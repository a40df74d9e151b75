// Incremental parsing: each text is parsed as an edit of the last one that had no errors.
import type { Node, Tree } from 'web-tree-sitter';
import type { Poll } from '../../support/budget';
import { convertItem } from './convert';
import { editBetween } from './edit';
import type { Grammar } from './grammar';
import { ERROR_KIND, type SyntaxItem, type SyntaxNode } from './node';

/** To edit a tree for less shared text than this costs more than it saves. */
const MIN_SHARED_LENGTH = 256;
/** Sound text goes several times as fast as this, so a parse that keeps up is given more time. */
const CHARACTERS_PER_MS = 200;

export type Parse =
  | { readonly items: readonly SyntaxItem[] }
  /** An offset at or before the first error. Absent if the parser ran out of patience, so there may be none. */
  | { readonly items?: undefined; readonly soundUpTo?: number };

/** Owns the tree of a changing text. The items that it gives depend on the text alone, never on its history. */
export class ParsedText {
  /** The last text without errors. Recovery depends on which nodes are reused, so no other tree is built upon. */
  private clean?: { readonly text: string; readonly tree: Tree };
  private nodesByText = new Map<string, SyntaxNode>();

  constructor(private readonly grammar: Grammar) {}

  /** Gives items only for a text without errors. */
  update(text: string, poll?: Poll, patienceMs = Infinity): Parse {
    const tree = this.reparse(text, poll, performance.now() + patienceMs);
    if (!tree) return {};
    const root = tree.rootNode;
    if (root.hasError) {
      const soundUpTo = startOfError(root);
      tree.delete();
      return { soundUpTo };
    }
    this.clean?.tree.delete();
    this.clean = { text, tree };
    return { items: this.itemsOf(tree, text, false, poll) };
  }

  /** The items as Tree-sitter's own recovery sees them. On a long run of junk that is slow. */
  recover(text: string, poll?: Poll): readonly SyntaxItem[] {
    const tree = this.grammar.parse(text, poll);
    try {
      return this.itemsOf(tree, text, tree.rootNode.hasError, poll);
    } finally {
      tree.delete();
    }
  }

  dispose(): void {
    this.clean?.tree.delete();
    this.clean = undefined;
    this.nodesByText.clear();
  }

  private reparse(text: string, poll: Poll | undefined, deadline: number): Tree | undefined {
    const previous = this.editedTree(text);
    try {
      const shouldStop = (reached: number): boolean => performance.now() > deadline + reached / CHARACTERS_PER_MS;
      return this.grammar.parseUnlessStopped(text, { previous, poll, shouldStop });
    } finally {
      previous?.delete();
    }
  }

  private editedTree(text: string): Tree | undefined {
    if (!this.clean || text.length < MIN_SHARED_LENGTH) return undefined;
    const edit = editBetween(this.clean.text, text);
    if (text.length - (edit.newEndIndex - edit.startIndex) < MIN_SHARED_LENGTH) return undefined;
    const tree = this.clean.tree.copy();
    tree.edit(edit);
    return tree;
  }

  private itemsOf(tree: Tree, source: string, treeHasError: boolean, poll?: Poll): SyntaxItem[] {
    const items: SyntaxItem[] = [];
    const nodesByText = new Map<string, SyntaxNode>();
    const cursor = tree.walk();
    try {
      // When recovery fails altogether the root itself is the error, and so the only item.
      const rootIsError = treeHasError && cursor.nodeType === ERROR_KIND;
      for (let more = rootIsError || cursor.gotoFirstChild(); more; more = cursor.gotoNextSibling()) {
        poll?.();
        const origin = cursor.startIndex;
        const text = source.slice(origin, cursor.endIndex);
        const hasError = treeHasError && (cursor.nodeType === ERROR_KIND || cursor.currentNode.hasError);
        const known = hasError ? undefined : (nodesByText.get(text) ?? this.nodesByText.get(text));
        const node = known ?? convertItem(this.grammar, cursor, { origin, text, hasError }, poll);
        if (!hasError) nodesByText.set(text, node);
        items.push({ origin, text, node, hasError });
      }
    } finally {
      cursor.delete();
    }
    this.nodesByText = nodesByText;
    return items;
  }
}

function startOfError(root: Node): number {
  for (let node = root; ;) {
    const broken = node.isError ? undefined : node.children.find((child) => child.isError || child.hasError);
    if (!broken) return node.startIndex;
    node = broken;
  }
}
