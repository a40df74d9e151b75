import { DocumentHighlightKind, type Location, type TextDocumentPositionParams } from 'vscode-languageserver';
import type { Span } from '../../support/source';
import type { SifSymbol } from '../../frontend/sif/symbols';
import type { Context } from '../context';
import { rangeOf } from '../spans';
import { isVariable, isWrite, mentionAt, spansOf } from '../text/mentions';

/** Go to definition, references and highlights. */
export function register(context: Context): void {
  const { connection, capabilities } = context;
  capabilities.definitionProvider = true;
  capabilities.referencesProvider = true;
  capabilities.documentHighlightProvider = true;

  function locate(params: TextDocumentPositionParams, pick: (symbol: SifSymbol) => readonly Span[]): Location[] {
    const mention = mentionAt(context, params);
    if (!mention) return [];
    const { document, symbol } = mention;
    return pick(symbol).map((span) => ({ uri: document.uri, range: rangeOf(document, span) }));
  }

  connection.onDefinition((params) => locate(params, ({ nameSpan }) => (nameSpan ? [nameSpan] : [])));

  connection.onReferences((params) =>
    locate(params, (symbol) => (params.context.includeDeclaration ? spansOf(symbol) : symbol.references)),
  );

  connection.onDocumentHighlight((params) => {
    const mention = mentionAt(context, params);
    if (!mention) return [];
    const { document, symbol } = mention;
    const { Text, Read, Write } = DocumentHighlightKind;
    return spansOf(symbol).map((span) => ({
      range: rangeOf(document, span),
      kind: isWrite(document.compilation, { symbol, span }) ? Write : isVariable(symbol) ? Read : Text,
    }));
  });
}
