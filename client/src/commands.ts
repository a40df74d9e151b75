import { commands, type ExtensionContext, window } from 'vscode';
import type { LanguageClient } from 'vscode-languageclient/node';
import {
  CANCEL_NOTIFICATION,
  type CancelParams,
  LANGUAGE_ID,
  VERIFY_NOTIFICATION,
  type VerifyParams,
} from '../../server/src/lsp/protocol';

export function register(context: ExtensionContext, client: LanguageClient): void {
  async function verify(): Promise<void> {
    const document = window.activeTextEditor?.document;
    if (document?.languageId !== LANGUAGE_ID)
      return void window.showInformationMessage('Open a SIF file to verify it.');
    const params: VerifyParams = { uri: client.code2ProtocolConverter.asUri(document.uri) };
    await client.sendNotification(VERIFY_NOTIFICATION, params);
  }

  context.subscriptions.push(
    commands.registerCommand('twinrun.verify', verify),
    commands.registerCommand('twinrun.cancel', () =>
      client.sendNotification(CANCEL_NOTIFICATION, {} satisfies CancelParams),
    ),
  );
}
