import type { Poll } from '../../../support/budget';
import type { Grammar } from '../../syntax/grammar';
import type { SyntaxNode } from '../../syntax/node';
import { ParsedText } from '../../syntax/parsed-text';
import { notParsed, refuse } from '../refusal';
import { mask, type Masked } from './mask';
import type { Token } from './tokens';

/** Nested deeper than this, lowering could overflow the stack. */
const MAX_DEPTH = 600;
const MAX_CACHED_TREES = 4096;
const KINDS = new Map([
  ['true', 'identifier'],
  ['type_identifier', 'identifier'],
]);
const POSTFIX = /^(update|subscript|field|call)_expression$/;
const TAKES_ONE_STATEMENT = /^((if|while|for|do)_statement|else_clause)$/;

/** Parses one item at a time. Its trees have the tokens' own text and offsets, and no punctuation. */
export class ItemParser {
  private readonly parsed: ParsedText;
  private readonly trees = new Map<string, SyntaxNode>();

  constructor(grammar: Grammar) {
    this.parsed = new ParsedText(grammar);
  }

  /** Refuses tokens with a syntax error. */
  read(tokens: readonly Token[], isType: (name: string) => boolean, poll?: Poll): SyntaxNode {
    const masked = mask(tokens, isType);
    const text = masked.map(({ shown }) => shown).join(' ');
    const indexAt = new Int32Array(text.length + 1);
    let offset = 0;
    masked.forEach(({ shown }, index) => indexAt.fill(index, offset, (offset += shown.length + 1)));
    let tree = this.trees.get(text);
    if (!tree) {
      const parse = this.parsed.update(text, poll);
      // The semicolon after a lone struct or enum is an item of its own.
      const items = parse.items?.filter((item, index) => index === 0 || item.text !== ';');
      if (items?.length !== 1) {
        const { token } = masked[indexAt[parse.items ? (items?.[1]?.origin ?? 0) : (parse.soundUpTo ?? 0)]];
        return refuse(token, notParsed(`the code at or after '${token.text}'`));
      }
      if (this.trees.size >= MAX_CACHED_TREES) this.trees.clear();
      this.trees.set(text, (tree = items[0].node));
    }
    return unmask(tree, masked, indexAt, 0);
  }

  dispose(): void {
    this.parsed.dispose();
    this.trees.clear();
  }
}

function unmask(node: SyntaxNode, masked: readonly Masked[], indexAt: Int32Array, depth: number): SyntaxNode {
  const first = masked[indexAt[node.start]].token;
  const last = masked[indexAt[node.end - 1]].token;
  if (depth > MAX_DEPTH) refuse(first, `code that is nested over ${MAX_DEPTH} deep is not supported`);
  // Where no type may stand, the grammar takes `int` for a name. As an argument it may be a macro's, as in `va_arg`.
  for (const { kind, start } of node.kind === 'argument_list' ? [] : node.children) {
    const { shown, token } = masked[indexAt[start]];
    if (kind === 'identifier' && shown === 'int')
      refuse(token, `the code at or after '${token.text}' cannot be parsed`);
  }
  const children = node.children
    .filter(({ field, kind }) => field !== undefined || /_|^(true|identifier|enumerator|declaration)$/.test(kind))
    .map((part) => unmask(part, masked, indexAt, depth + 1));
  const kind = KINDS.get(node.kind) ?? node.kind;
  const text = first === last ? first.text : '';
  if (TAKES_ONE_STATEMENT.test(kind)) children.forEach(checkCaseAsBody);
  return bindPostfix({ kind, field: node.field, text, missing: false, start: first.start, end: last.end, children });
}

/** The grammar gives a `case` all the statements up to the next, even as the body of an `if` or a loop. */
function checkCaseAsBody(body: SyntaxNode): void {
  if (body.kind !== 'labeled_statement' && body.kind !== 'case_statement') return;
  const statements = body.children.filter(({ field }) => field === undefined);
  if (statements.length !== 1) refuse(body, "a 'case' that is the body of an 'if' or a loop needs braces here");
  checkCaseAsBody(statements[0]);
}

/** The grammar may read `-x++` as `(-x)++`, and `-p++[0]` as `(-p)++[0]`. */
function bindPostfix(node: SyntaxNode): SyntaxNode {
  const [prefixed, ...rest] = node.children;
  if (!POSTFIX.test(node.kind) || prefixed.kind !== 'unary_expression') return node;
  const [sign, operand] = prefixed.children;
  const children = [{ ...operand, field: prefixed.field }, ...rest];
  const inner = bindPostfix({ ...node, field: operand.field, start: operand.start, children });
  return { ...prefixed, field: node.field, end: node.end, children: [sign, inner] };
}
