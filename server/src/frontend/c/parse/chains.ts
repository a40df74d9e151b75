// Chains, such as `a + b + c` or `else if`, nest in the tree as deep as they are long. They are walked in loops, and
// what is made of them nests only so deep, so their length is no limit.
import { child, type SyntaxNode } from '../../syntax/node';

/** Nested deeper than this, code or the expressions of a policy could overflow the stack. */
export const MAX_DEPTH = 600;
/** So many links of a chain may stay nested in each other. */
export const MAX_NESTED_LINKS = 32;

export function isLabelled({ kind }: SyntaxNode): boolean {
  return kind === 'labeled_statement' || kind === 'case_statement';
}

/** Whether `part`, a child of `node`, goes on with the chain that `node` is in. */
export function isLink(node: SyntaxNode, part: SyntaxNode): boolean {
  switch (node.kind) {
    case 'binary_expression':
      return part.field === 'left' && part.kind === node.kind && logicalSignOf(part) === logicalSignOf(node);
    case 'comma_expression':
      return part.field === 'right' && part.kind === node.kind;
    case 'conditional_expression':
    case 'if_statement':
      return part.field === 'alternative' && (part.kind === node.kind || part.kind === 'else_clause');
    case 'else_clause':
      return part.kind === 'if_statement';
    default:
      return isLabelled(node) && isLabelled(part);
  }
}

/** Of a binary expression, a comma or a `?:`, outermost first. */
export function linksOf(first: SyntaxNode): SyntaxNode[] {
  const links = [first];
  for (const link of links) for (const part of link.children) if (isLink(link, part)) links.push(part);
  return links;
}

export function logicalSignOf(binary: SyntaxNode): '&&' | '||' | undefined {
  const sign = child(binary, 'operator')?.kind;
  return sign === '&&' || sign === '||' ? sign : undefined;
}

/** Groups a long chain of `&&` or of `||` in halves. That changes neither what is evaluated, nor its order. */
export function regrouped(chain: SyntaxNode): SyntaxNode {
  const links = linksOf(chain).reverse();
  if (links.length <= MAX_NESTED_LINKS) return chain;
  const operands = [links[0].children[0], ...links.map(({ children }) => children[2])];
  const group = (first: number, last: number, field: string | undefined): SyntaxNode => {
    if (first === last) return { ...operands[first], field };
    const middle = (first + last) >> 1;
    const children = [group(first, middle, 'left'), links[middle].children[1], group(middle + 1, last, 'right')];
    return { ...chain, field, start: operands[first].start, end: operands[last].end, children };
  };
  return group(0, links.length, chain.field);
}
