import { DidChangeConfigurationNotification, MessageType, ShowMessageNotification } from 'vscode-languageserver';
import type { Context } from '../context';
import { SETTINGS_SECTION } from '../protocol';
import { isRecord, parseSettings } from '../settings';

/** Takes settings in each way that clients offer them: as initialization options, pushed, or when asked. */
export function register({ connection, client, settings }: Context): void {
  const { workspace } = client.capabilities;
  const options: unknown = client.initializationOptions;
  const initial = sectionOf(options) ?? (isRecord(options) ? options : {});
  let complained: readonly string[] = [];
  let latest = 0;

  function apply(section: unknown): void {
    const parsed = parseSettings({ ...initial, ...(isRecord(section) ? section : {}) });
    for (const message of parsed.complaints.filter((complaint) => !complained.includes(complaint))) {
      void connection.sendNotification(ShowMessageNotification.type, { type: MessageType.Warning, message });
    }
    complained = parsed.complaints;
    settings.update(parsed.settings);
  }

  async function refresh(pushed?: Record<string, unknown>): Promise<void> {
    const request = ++latest;
    if (pushed) return apply(pushed);
    if (!workspace?.configuration) return;
    const section: unknown = await connection.workspace.getConfiguration(SETTINGS_SECTION);
    if (request === latest) apply(section);
  }

  apply({});
  connection.onInitialized(() => {
    if (workspace?.didChangeConfiguration?.dynamicRegistration) {
      void connection.client.register(DidChangeConfigurationNotification.type, { section: SETTINGS_SECTION });
    }
    void refresh();
  });
  connection.onDidChangeConfiguration((change) => void refresh(sectionOf(change.settings)));
}

function sectionOf(all: unknown): Record<string, unknown> | undefined {
  const section = isRecord(all) ? all[SETTINGS_SECTION] : undefined;
  return isRecord(section) ? section : undefined;
}
