import { LSPErrorCodes, ResponseError } from 'vscode-languageserver';
import type { Context } from '../context';
import { cursorAt, rangeOf, workspaceEdit } from '../spans';
import { mentionAt, spansOf } from '../text/mentions';
import { whyFixed, whyRefused } from '../text/renaming';

export function register(context: Context): void {
  const { connection, client, capabilities } = context;
  capabilities.renameProvider = client.capabilities.textDocument?.rename?.prepareSupport
    ? { prepareProvider: true }
    : true;

  connection.onPrepareRename((params) => {
    const cursor = cursorAt(context, params);
    const mention = cursor && mentionAt(cursor);
    if (!cursor || !mention) return null;
    const reason = whyFixed(cursor.document.compilation, mention.symbol);
    return reason ? new ResponseError(LSPErrorCodes.RequestFailed, reason) : rangeOf(cursor.document, mention.span);
  });

  connection.onRenameRequest((params) => {
    const cursor = cursorAt(context, params);
    const symbol = cursor && mentionAt(cursor)?.symbol;
    if (!cursor || !symbol) return null;
    const { document } = cursor;
    const newText = params.newName.trim();
    const reason = whyFixed(document.compilation, symbol) ?? whyRefused(document.compilation, symbol, newText);
    if (reason) return new ResponseError(LSPErrorCodes.RequestFailed, reason);
    const edits = spansOf(symbol).map((span) => ({ span, newText }));
    return workspaceEdit(context, document, edits);
  });
}
