import type { TextDocumentPositionParams } from 'vscode-languageserver';
import type { Compiled } from '../../driver/compiled';
import { memoize } from '../../support/lookup';
import type { Span } from '../../support/source';
import { isExpression } from '../../frontend/sif/node-kinds';
import { type SifSymbol, symbolAt } from '../../frontend/sif/symbols';
import { child, type SyntaxNode, walk } from '../../frontend/syntax/node';
import type { Context } from '../context';
import { cursorAt } from '../cursor';
import type { OpenDocument } from '../documents';
import { touches } from '../spans';

/** One place where a symbol is named. */
export interface Mention {
  readonly symbol: SifSymbol;
  readonly span: Span;
}

const writesByVersion = new WeakMap<Compiled, ReadonlySet<number>>();

/** In source order, with the declaration. */
export function spansOf({ nameSpan, references }: SifSymbol): Span[] {
  return [...(nameSpan ? [nameSpan] : []), ...references].sort((first, second) => first.start - second.start);
}

/** Only in a SIF document. */
export function mentionAt(
  context: Context,
  params: TextDocumentPositionParams,
): (Mention & { readonly document: OpenDocument }) | undefined {
  const cursor = cursorAt(context, params);
  if (!cursor) return undefined;
  const { document, offset } = cursor;
  const symbol = symbolAt(document.compilation.symbols ?? [], offset);
  const span = symbol && spansOf(symbol).find((candidate) => touches(candidate, offset));
  return symbol && span && { document, symbol, span };
}

/** In source order. */
export function mentionsIn({ symbols = [] }: Compiled): Mention[] {
  return symbols
    .flatMap((symbol) => spansOf(symbol).map((span) => ({ symbol, span })))
    .sort((first, second) => first.span.start - second.span.start);
}

export function isVariable({ kind }: SifSymbol): boolean {
  return kind === 'global' || kind === 'parameter' || kind === 'local';
}

/** Whether a variable is declared, assigned or passed by reference there. */
export function isWrite(compilation: Compiled, { symbol, span }: Mention): boolean {
  if (!isVariable(symbol)) return false;
  return span === symbol.nameSpan || memoize(writesByVersion, compilation, () => writesIn(compilation)).has(span.start);
}

function writesIn({ tree, symbols = [] }: Compiled): Set<number> {
  const signatures = new Map(symbols.flatMap(({ name, signature }) => (signature ? [[name, signature]] : [])));
  const starts = new Set<number>();
  const visit = (node: SyntaxNode): boolean => {
    const target = node.kind === 'assignment' && child(node, 'target');
    if (target) starts.add(target.start);
    if (node.kind !== 'call') return true;
    const parameters = signatures.get(child(node, 'name')?.text ?? '')?.parameters ?? [];
    for (const [index, argument] of (child(node, 'arguments')?.children.filter(isExpression) ?? []).entries()) {
      if (/^(?:in)?out /.test(parameters.at(index) ?? '')) starts.add(argument.start);
    }
    return true;
  };
  if (tree) walk(tree, visit);
  return starts;
}
