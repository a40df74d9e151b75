import { type ExtensionContext, StatusBarAlignment, type TextDocument, window, workspace } from 'vscode';
import { type LanguageClient, State } from 'vscode-languageclient/node';
import { type Status, STATUS_NOTIFICATION } from '../../server/src/lsp/protocol';
import { labelFor } from './status-label';

export function register(context: ExtensionContext, client: LanguageClient): void {
  const item = window.createStatusBarItem('twinrun.status', StatusBarAlignment.Left);
  item.name = 'twinrun';
  const statuses = new Map<string, Status>();
  const uriOf = (document: TextDocument): string => client.code2ProtocolConverter.asUri(document.uri);

  function refresh(): void {
    const document = window.activeTextEditor?.document;
    const status = document && statuses.get(uriOf(document));
    if (!status) return item.hide();
    Object.assign(item, labelFor(status, document.version)).show();
  }

  context.subscriptions.push(
    item,
    client.onNotification(STATUS_NOTIFICATION, (status: Status) => {
      statuses.set(status.uri, status);
      refresh();
    }),
    client.onDidChangeState(({ newState }) => {
      if (newState === State.Stopped) statuses.clear();
      refresh();
    }),
    workspace.onDidCloseTextDocument((document) => {
      statuses.delete(uriOf(document));
      refresh();
    }),
    workspace.onDidChangeTextDocument(refresh),
    window.onDidChangeActiveTextEditor(refresh),
  );
}
