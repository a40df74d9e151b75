import { TextDocumentSyncKind } from 'vscode-languageserver';
import { INTERNAL_ERROR } from '../../driver/failure';
import type { Context } from '../context';
import { CANCEL_NOTIFICATION, type CancelParams, VERIFY_NOTIFICATION, type VerifyParams } from '../protocol';
import { parseSettings } from '../settings';

export const DEBOUNCE_MS = 100;

/** Decides when a check starts and stops. */
export function register({ connection, documents, checks, capabilities }: Context): void {
  capabilities.textDocumentSync = { openClose: true, change: TextDocumentSyncKind.Incremental, save: true };

  documents.onWillChange((document) => checks.abort(document));

  documents.onDidChange(({ document, cause }) => {
    const { check } = document.settings;
    // A pick comes with a request to verify, which starts the check.
    if (cause === 'pick') return;
    if (check === 'manual' || (check === 'onSave' && cause === 'edit')) checks.invalidate(document);
    else checks.start(document, { delayMs: cause === 'edit' ? DEBOUNCE_MS : 0 });
  });

  documents.onDidSave((document) => {
    const { state, result } = checks.standingOf(document) ?? {};
    const hasCrashed = result?.diagnostics.some(({ code }) => code === INTERNAL_ERROR);
    const isDue = state === 'stale' || state === 'cancelled' || hasCrashed;
    if (isDue && document.settings.check !== 'manual') checks.start(document);
  });

  documents.onDidClose((document) => checks.forget(document));

  connection.onNotification(VERIFY_NOTIFICATION, ({ uri, mode, pick }: VerifyParams) => {
    const [complaint] = [{ mode }, { ...pick }].flatMap((given) => parseSettings(given).complaints);
    if (complaint) return connection.console.error(`${VERIFY_NOTIFICATION}: ${complaint}`);
    const document = documents.get(uri);
    if (!document) return;
    if (pick) documents.pick(document, pick);
    checks.start(document, { mode });
  });

  connection.onNotification(CANCEL_NOTIFICATION, (params?: CancelParams) => {
    for (const document of documents.all()) {
      if (params?.uri === undefined || params.uri === document.uri) checks.cancel(document);
    }
  });
}
