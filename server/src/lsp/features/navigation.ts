import { DocumentHighlightKind, type Location, type TextDocumentPositionParams } from 'vscode-languageserver';
import type { Span } from '../../program/source';
import type { SifSymbol } from '../../sif/symbols';
import type { Context } from '../context';
import { cursorAt, rangeOf } from '../spans';
import { isVariable, isWrite, mentionAt, spansOf } from '../text/mentions';

/** Go to definition, references and highlights. */
export function register(context: Context): void {
  const { connection, capabilities } = context;
  capabilities.definitionProvider = true;
  capabilities.referencesProvider = true;
  capabilities.documentHighlightProvider = true;

  function locate(params: TextDocumentPositionParams, pick: (symbol: SifSymbol) => readonly Span[]): Location[] {
    const cursor = cursorAt(context, params);
    const mention = cursor && mentionAt(cursor);
    if (!cursor || !mention) return [];
    return pick(mention.symbol).map((span) => ({ uri: cursor.document.uri, range: rangeOf(cursor.document, span) }));
  }

  connection.onDefinition((params) => locate(params, ({ nameSpan }) => (nameSpan ? [nameSpan] : [])));

  connection.onReferences((params) =>
    locate(params, (symbol) => (params.context.includeDeclaration ? spansOf(symbol) : symbol.references)),
  );

  connection.onDocumentHighlight((params) => {
    const cursor = cursorAt(context, params);
    const symbol = cursor && mentionAt(cursor)?.symbol;
    if (!cursor || !symbol) return [];
    const { Text, Read, Write } = DocumentHighlightKind;
    return spansOf(symbol).map((span) => ({
      range: rangeOf(cursor.document, span),
      kind: isWrite(cursor.document.compilation, { symbol, span }) ? Write : isVariable(symbol) ? Read : Text,
    }));
  });
}
