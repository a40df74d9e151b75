import { type ExtensionContext, workspace } from 'vscode';
import { LanguageClient, TransportKind } from 'vscode-languageclient/node';
import { LANGUAGE_ID, SETTINGS_SECTION } from '../../server/src/lsp/protocol';
import * as commands from './commands';
import * as statusBar from './status-bar';

let client: LanguageClient | undefined;

export async function activate(context: ExtensionContext): Promise<void> {
  client = new LanguageClient(
    'twinrun',
    'twinrun',
    { module: context.asAbsolutePath('dist/server.js'), transport: TransportKind.stdio },
    {
      documentSelector: [{ language: LANGUAGE_ID }],
      // So that the very first check already follows the user's settings.
      initializationOptions: () => workspace.getConfiguration().get(SETTINGS_SECTION),
    },
  );
  for (const feature of [commands, statusBar]) feature.register(context, client);
  await client.start();
}

export async function deactivate(): Promise<void> {
  if (client?.isRunning()) await client.stop();
}
