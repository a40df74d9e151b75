import { commands, type QuickPickItem, QuickPickItemKind, type TextEditor, window } from 'vscode';
import { DidChangeConfigurationNotification } from 'vscode-languageclient/node';
import { contributes } from '../../../package.json';
import { SETTINGS_SECTION, VERIFY_NOTIFICATION, type VerifyParams } from '../../../server/src/lsp/protocol';
import type { Choosable } from '../choices';
import { registerEditorCommand, type Services } from '../services';

interface Item extends QuickPickItem {
  readonly choice?: readonly [name: Choosable, value: string];
}

export function register(services: Services): void {
  const { context, server, choices } = services;

  async function verifyNow({ document }: TextEditor): Promise<void> {
    await server.client.sendNotification(VERIFY_NOTIFICATION, { uri: server.uriOf(document) } satisfies VerifyParams);
  }

  async function pickAndVerify(editor: TextEditor): Promise<void> {
    const { settings } = choices;
    const choice = await pick([...itemsFor('mode', settings.mode), ...itemsFor('property', settings.property)]);
    if (!choice) return;
    choices.pick(...choice);
    await server.client.sendNotification(DidChangeConfigurationNotification.type, {
      settings: { [SETTINGS_SECTION]: choices.settings },
    });
    await verifyNow(editor);
  }

  registerEditorCommand(services, 'twinrun.verify', pickAndVerify);
  registerEditorCommand(services, 'twinrun.verifyNow', verifyNow);
  context.subscriptions.push(commands.registerCommand('twinrun.cancel', () => server.cancelAll()));
}

function itemsFor(name: Choosable, current: unknown): Item[] {
  const schema = contributes.configuration.properties[`${SETTINGS_SECTION}.${name}`];
  return [
    { label: name, kind: QuickPickItemKind.Separator },
    ...schema.enum.map((value, index) => ({
      label: `${value === current ? '$(check)' : '$(blank)'} ${value}`,
      description: schema.enumDescriptions[index],
      choice: [name, value] as const,
    })),
  ];
}

/** Opens on the current mode, so that Enter alone verifies again. */
function pick(items: readonly Item[]): Promise<Item['choice']> {
  const list = window.createQuickPick<Item>();
  list.title = 'Verify';
  list.placeholder = 'Pick a mode or a property';
  list.items = items;
  list.activeItems = items.filter(({ label }) => label.startsWith('$(check)')).slice(0, 1);
  list.show();
  return new Promise<Item['choice']>((resolve) => {
    list.onDidAccept(() => resolve(list.selectedItems.at(0)?.choice));
    list.onDidHide(() => resolve(undefined));
  }).finally(() => list.dispose());
}
