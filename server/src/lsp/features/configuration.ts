import { isDeepStrictEqual } from 'node:util';
import {
  DidChangeConfigurationNotification,
  DidChangeWorkspaceFoldersNotification,
  MessageType,
  ShowMessageNotification,
} from 'vscode-languageserver';
import { messageOf } from '../../driver/failure';
import type { Context } from '../context';
import { SETTINGS_SECTION } from '../protocol';
import { isRecord, parseSettings, type Settings } from '../settings';

/** What a client says when it is asked for the section of settings. */
interface ConfigurationAnswers {
  readonly general?: unknown;
  /** By the URI of each open document. */
  readonly scoped: ReadonlyMap<string, unknown>;
}

/**
 * Takes settings in each way that clients offer them: as initialization options, pushed, or when asked.
 * Only asking tells what a document's own folder sets.
 */
export function register({ connection, client, settings, folders, documents, capabilities }: Context): void {
  const { workspace } = client.capabilities;
  const options: unknown = client.initializationOptions;
  const initial = sectionOf(options) ?? (isRecord(options) ? options : {});
  let pushed: Record<string, unknown> | undefined;
  let answers: ConfigurationAnswers = { scoped: new Map() };
  let complained = new Set<string>();

  function apply(): void {
    const complaints = new Set<string>();
    const parse = (section: unknown): Settings => {
      const parsed = parseSettings({ ...initial, ...(isRecord(section) ? section : {}) });
      for (const complaint of parsed.complaints) complaints.add(complaint);
      return parsed.settings;
    };
    const answered = parse(answers.general);
    const general = pushed ? parse(pushed) : answered;
    const overrides = [...answers.scoped]
      .filter(([, section]) => isRecord(section))
      .map(([uri, section]) => [uri, differences(parse(section), answered)] as const)
      .filter(([, own]) => Object.keys(own).length > 0);
    for (const message of [...complaints].filter((complaint) => !complained.has(complaint))) {
      void connection.sendNotification(ShowMessageNotification.type, { type: MessageType.Warning, message });
    }
    complained = complaints;
    settings.update(general, new Map(overrides));
  }

  async function ask(): Promise<ConfigurationAnswers> {
    const uris = documents.all().map(({ uri }) => uri);
    const items = [undefined, ...uris].map((scopeUri) => ({ section: SETTINGS_SECTION, scopeUri }));
    try {
      const [general, ...scoped]: unknown[] = await connection.workspace.getConfiguration(items);
      return { general, scoped: new Map(uris.map((uri, index) => [uri, scoped[index]])) };
    } catch (thrown) {
      connection.console.error(`The settings stay as they were, since asking for them failed: ${messageOf(thrown)}`);
      return answers;
    }
  }

  function refresh(): void {
    if (!workspace?.configuration) return apply();
    const request = ask().then((latest) => {
      if (settings.request !== request) return;
      settings.request = undefined;
      answers = latest;
      apply();
    });
    settings.request = request;
  }

  apply();
  capabilities.workspace = { workspaceFolders: { supported: true, changeNotifications: true } };
  connection.onInitialized(() => {
    if (workspace?.didChangeConfiguration?.dynamicRegistration) {
      void connection.client.register(DidChangeConfigurationNotification.type, { section: SETTINGS_SECTION });
    }
    refresh();
  });
  connection.onDidChangeConfiguration((change) => {
    pushed = sectionOf(change.settings) ?? (workspace?.configuration ? undefined : pushed);
    refresh();
  });
  connection.onNotification(DidChangeWorkspaceFoldersNotification.type, ({ event }) => {
    folders.change(event);
    refresh();
  });
  documents.onDidChange(({ cause }) => cause === 'open' && refresh());
}

function sectionOf(all: unknown): Record<string, unknown> | undefined {
  const section = isRecord(all) ? all[SETTINGS_SECTION] : undefined;
  return isRecord(section) ? section : undefined;
}

function differences(own: Settings, general: Settings): Partial<Settings> {
  return Object.fromEntries(
    Object.entries(own).filter(([name, value]) => !isDeepStrictEqual(value, general[name as keyof Settings])),
  );
}
