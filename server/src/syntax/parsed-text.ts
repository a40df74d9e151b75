import type { Tree } from 'web-tree-sitter';
import { convertItem } from './convert';
import { editTree } from './edit';
import type { Grammar } from './grammar';
import { ERROR_KIND, type SyntaxItem, type SyntaxNode } from './node';

export interface Parse {
  readonly items: readonly SyntaxItem[];
  readonly hasError: boolean;
}

/** Owns the tree of a changing text. The result of `update` depends on the text alone, never on its history. */
export class ParsedText {
  /** The last text without errors. Recovery depends on which nodes are reused, so no other tree is built upon. */
  private clean?: { readonly text: string; readonly tree: Tree };
  private nodesByText = new Map<string, SyntaxNode>();

  constructor(private readonly grammar: Grammar) {}

  update(text: string): Parse {
    const tree = this.reparse(text) ?? this.grammar.parse(text);
    const hasError = tree.rootNode.hasError;
    try {
      return { items: this.itemsOf(tree, text, hasError), hasError };
    } finally {
      if (hasError) tree.delete();
      else {
        this.clean?.tree.delete();
        this.clean = { text, tree };
      }
    }
  }

  dispose(): void {
    this.clean?.tree.delete();
    this.clean = undefined;
    this.nodesByText.clear();
  }

  /** The incremental parse, if it has no error. */
  private reparse(text: string): Tree | undefined {
    if (!this.clean) return undefined;
    const edited = this.clean.tree.copy();
    try {
      editTree(edited, this.clean.text, text);
      const tree = this.grammar.parseUnlessStopped(text, edited, { progressCallback: (state) => state.hasError });
      if (!tree?.rootNode.hasError) return tree;
      tree.delete();
      return undefined;
    } finally {
      edited.delete();
    }
  }

  private itemsOf(tree: Tree, source: string, treeHasError: boolean): SyntaxItem[] {
    const items: SyntaxItem[] = [];
    const nodesByText = new Map<string, SyntaxNode>();
    const cursor = tree.walk();
    try {
      // When recovery fails altogether the root itself is the error, and so the only item.
      const rootIsError = cursor.nodeType === ERROR_KIND;
      for (let more = rootIsError || cursor.gotoFirstChild(); more; more = cursor.gotoNextSibling()) {
        const origin = cursor.startIndex;
        const text = source.slice(origin, cursor.endIndex);
        const hasError = treeHasError && (cursor.nodeType === ERROR_KIND || cursor.currentNode.hasError);
        const known = hasError ? undefined : (nodesByText.get(text) ?? this.nodesByText.get(text));
        const node = known ?? convertItem(this.grammar, cursor, { origin, text, hasError });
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
