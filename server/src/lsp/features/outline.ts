import { type DocumentSymbol, type SymbolInformation, SymbolKind } from 'vscode-languageserver';
import type { SifSymbol } from '../../frontend/sif/symbols';
import type { Context } from '../context';
import type { OpenDocument } from '../documents';
import { rangeOf } from '../spans';

const KINDS: Record<SifSymbol['kind'], SymbolKind> = {
  global: SymbolKind.Variable,
  const: SymbolKind.Constant,
  procedure: SymbolKind.Function,
  event: SymbolKind.Function,
  parameter: SymbolKind.Variable,
  local: SymbolKind.Variable,
  level: SymbolKind.EnumMember,
};

export function register({ connection, client, documents, capabilities }: Context): void {
  capabilities.documentSymbolProvider = true;

  connection.onDocumentSymbol(({ textDocument: { uri } }) => {
    const document = documents.sif(uri);
    const outline = document ? outlineOf(document) : [];
    if (client.capabilities.textDocument?.documentSymbol?.hierarchicalDocumentSymbolSupport) return outline;
    const flat = (
      { name, kind, range, children = [] }: DocumentSymbol,
      containerName?: string,
    ): SymbolInformation[] => [
      { name, kind, location: { uri, range }, containerName },
      ...children.flatMap((member) => flat(member, name)),
    ];
    return outline.flatMap((entry) => flat(entry));
  });
}

function outlineOf(document: OpenDocument): DocumentSymbol[] {
  const outline: DocumentSymbol[] = [];
  let procedure: { end: number; members: DocumentSymbol[] } | undefined;
  for (const { kind, name, nameSpan, span, level, mode, value, typeText } of document.compilation.symbols ?? []) {
    if (!nameSpan || !span || name === '') continue;
    const entry: DocumentSymbol = {
      name,
      detail: value ?? [level ?? mode, typeText].filter(Boolean).join(' '),
      kind: KINDS[kind],
      range: rangeOf(document, span),
      selectionRange: rangeOf(document, nameSpan),
    };
    (procedure && nameSpan.start < procedure.end ? procedure.members : outline).push(entry);
    if (kind === 'procedure') procedure = { end: span.end, members: (entry.children = []) };
  }
  return outline;
}
