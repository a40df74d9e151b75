import type { Span } from '../../support/source';

/** A Tree-sitter node as plain data. It may nest as deep as the text does, so walk it with `walk`. */
export interface SyntaxNode extends Span {
  /** The grammar's name for it, `ERROR`, or the spelling of a keyword or operator. */
  readonly kind: string;
  /** Its role in its parent. */
  readonly field: string | undefined;
  /** The source text of a token, else empty. */
  readonly text: string;
  /** True for a token that was made up to get past an error. */
  readonly missing: boolean;
  /** Comments included. SIF keeps operators and modes, but other keywords and signs only in an item with an error. */
  readonly children: readonly SyntaxNode[];
}

/** A child of the root. Its spans are relative to `origin`, so one tree serves wherever its text moves. */
export interface SyntaxItem {
  readonly origin: number;
  readonly text: string;
  readonly node: SyntaxNode;
  readonly hasError: boolean;
}

export const ERROR_KIND = 'ERROR';

/** The child in this field, unless it is absent from the text. */
export function child(node: SyntaxNode, field: string): SyntaxNode | undefined {
  // Indices are several times faster than an iterator until V8 has optimised the caller, and most callers never get hot.
  const { children } = node;
  for (let index = 0; index < children.length; index++)
    if (children[index].field === field && !children[index].missing) return children[index];
  return undefined;
}

export function childrenIn(node: SyntaxNode, field: string): SyntaxNode[] {
  return node.children.filter((candidate) => candidate.field === field && !candidate.missing);
}

/** Visits nodes in source order. Returning false skips a node's children. */
export function walk(root: SyntaxNode, visit: (node: SyntaxNode) => boolean): void {
  const pending = [root];
  for (let node = pending.pop(); node; node = pending.pop()) {
    if (visit(node)) for (let index = node.children.length - 1; index >= 0; index--) pending.push(node.children[index]);
  }
}

/** The nodes that hold or touch an offset, outermost first. Between two nodes, it takes the later. */
export function nodesAt(root: SyntaxNode, offset: number): SyntaxNode[] {
  const path: SyntaxNode[] = [];
  const touches = (node: SyntaxNode): boolean => node.start <= offset && offset <= node.end;
  for (let node: SyntaxNode | undefined = root; node; node = node.children.findLast(touches)) path.push(node);
  return path;
}

type Placement = Pick<SyntaxNode, 'start' | 'end' | 'text' | 'missing'>;

/** A copy with the same shape. */
export function mapTree(root: SyntaxNode, place: (node: SyntaxNode) => Placement): SyntaxNode {
  const result: SyntaxNode[] = [];
  const pending: [sources: readonly SyntaxNode[], copies: SyntaxNode[]][] = [[[root], result]];
  for (let next = pending.pop(); next; next = pending.pop()) {
    for (const source of next[0]) {
      const { start, end, text, missing } = place(source);
      const children: SyntaxNode[] = [];
      next[1].push({ kind: source.kind, field: source.field, text, missing, start, end, children });
      if (source.children.length > 0) pending.push([source.children, children]);
    }
  }
  return result[0];
}

/** One tree for the whole text, with offsets from its start. */
export function joinItems(items: readonly SyntaxItem[], length: number): SyntaxNode {
  const children = items.map(({ node, origin }) =>
    mapTree(node, ({ start, end, text, missing }) => ({ start: origin + start, end: origin + end, text, missing })),
  );
  return { kind: 'source_file', field: undefined, text: '', missing: false, start: 0, end: length, children };
}
