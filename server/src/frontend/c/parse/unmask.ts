// Turns the tree of masked text into that of the tokens, by a postorder walk with an explicit stack.
import type { SyntaxNode } from '../../syntax/node';
import { refuse } from '../refusal';
import { isLink, logicalSignOf, MAX_DEPTH, MAX_NESTED_LINKS, regrouped } from './chains';
import type { Masked } from './mask';
import { restored } from './restore';

const KEPT_WITHOUT_FIELD = /[a-z]_|^(true|identifier|enumerator|declaration)$/;
const POSTFIX = new Set(['update_expression', 'subscript_expression', 'field_expression', 'call_expression']);

interface Visit {
  readonly node: SyntaxNode;
  readonly depth: number;
  /** How many links of its chain are around it. */
  readonly links: number;
  /** Those of its children that are done. */
  readonly children: SyntaxNode[];
  next: number;
}

/** `indexAt` gives the masked token at each offset of the masked text. */
export function unmask(root: SyntaxNode, masked: readonly Masked[], indexAt: Int32Array): SyntaxNode {
  const open: Visit[] = [{ node: root, depth: 0, links: 0, children: [], next: 0 }];
  for (;;) {
    const visit = open[open.length - 1];
    const { node, children } = visit;
    if (visit.next < node.children.length) {
      const part = node.children[visit.next++];
      if (part.field === undefined && !KEPT_WITHOUT_FIELD.test(part.kind)) continue;
      const { shown, token } = masked[indexAt[part.start]];
      // Where no type may stand, the grammar takes `int` for a name. As an argument it may be a macro's, as in `va_arg`.
      if (part.kind === 'identifier' && shown === 'int' && node.kind !== 'argument_list')
        refuse(token, `the code at or after '${token.text}' cannot be parsed`);
      const links = isLink(node, part) ? visit.links + 1 : 0;
      const depth = visit.depth + (links > MAX_NESTED_LINKS ? 0 : 1);
      if (depth > MAX_DEPTH) refuse(token, `code that is nested over ${MAX_DEPTH} deep is not supported`);
      open.push({ node: part, depth, links, children: [], next: 0 });
      continue;
    }
    const first = masked[indexAt[node.start]].token;
    const last = masked[indexAt[node.end - 1]].token;
    const kind = node.kind === 'true' || node.kind === 'type_identifier' ? 'identifier' : node.kind;
    const text = first === last ? first.text : '';
    let done = bindPostfix({
      kind,
      field: node.field,
      text,
      missing: false,
      start: first.start,
      end: last.end,
      children,
    });
    if (first.form) done = restored(done, first.form);
    if (kind === 'binary_expression' && visit.links === 0 && logicalSignOf(done)) done = regrouped(done);
    open.pop();
    if (open.length === 0) return done;
    open[open.length - 1].children.push(done);
  }
}

/** The grammar may read `-x++` as `(-x)++`, and `-p++[0]` as `(-p)++[0]`. */
function bindPostfix(node: SyntaxNode): SyntaxNode {
  if (!POSTFIX.has(node.kind) || node.children[0].kind !== 'unary_expression') return node;
  const [prefixed, ...rest] = node.children;
  const [sign, operand] = prefixed.children;
  const children = [{ ...operand, field: prefixed.field }, ...rest];
  const inner = bindPostfix({ ...node, field: operand.field, start: operand.start, children });
  return { ...prefixed, field: node.field, end: node.end, children: [sign, inner] };
}
