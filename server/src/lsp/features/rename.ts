import type { Context } from '../context';
import { workspaceEdit } from '../edits';
import { refusal } from '../refusal';
import { rangeOf } from '../spans';
import { mentionAt, spansOf } from '../text/mentions';
import { whyFixed, whyRefused } from '../text/renaming';

export function register(context: Context): void {
  const { connection, client, capabilities } = context;
  capabilities.renameProvider = client.capabilities.textDocument?.rename?.prepareSupport
    ? { prepareProvider: true }
    : true;

  connection.onPrepareRename((params) => {
    const mention = mentionAt(context, params);
    if (!mention) return null;
    const reason = whyFixed(mention.document.compilation, mention.symbol);
    return reason ? refusal(reason) : rangeOf(mention.document, mention.span);
  });

  connection.onRenameRequest((params) => {
    const mention = mentionAt(context, params);
    if (!mention) return null;
    const { document, symbol } = mention;
    const newText = params.newName.trim();
    const reason = whyFixed(document.compilation, symbol) ?? whyRefused(document.compilation, symbol, newText);
    if (reason) return refusal(reason);
    const edits = spansOf(symbol).map((span) => ({ span, newText }));
    return workspaceEdit(context, document, edits);
  });
}
