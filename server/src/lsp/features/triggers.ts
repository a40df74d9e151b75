import { TextDocumentSyncKind } from 'vscode-languageserver';
import { INTERNAL_ERROR } from '../../driver/failure';
import { MODES } from '../../verify/result';
import type { Context } from '../context';
import { CANCEL_NOTIFICATION, type CancelParams, VERIFY_NOTIFICATION, type VerifyParams } from '../protocol';

export const DEBOUNCE_MS = 100;

/** Decides when a check starts and stops. */
export function register({ connection, documents, settings, checks, capabilities }: Context): void {
  capabilities.textDocumentSync = { openClose: true, change: TextDocumentSyncKind.Incremental, save: true };

  documents.onWillChange((document) => checks.abort(document));

  documents.onDidChange(({ document, cause }) => {
    const { check } = settings.current;
    if (check === 'manual' || (check === 'onSave' && cause === 'edit'))
      checks.invalidate(document, settings.checkOptions);
    else checks.start(document, settings.checkOptions, cause === 'edit' ? DEBOUNCE_MS : 0);
  });

  documents.onDidSave((document) => {
    const { state, result } = checks.standingOf(document) ?? {};
    const hasCrashed = result?.diagnostics.some(({ code }) => code === INTERNAL_ERROR);
    const isDue = state === 'stale' || state === 'cancelled' || hasCrashed;
    if (isDue && settings.current.check !== 'manual') checks.start(document, settings.checkOptions);
  });

  documents.onDidClose((document) => checks.forget(document));

  connection.onNotification(VERIFY_NOTIFICATION, ({ uri, mode = settings.current.mode }: VerifyParams) => {
    const document = documents.get(uri);
    if (!MODES.includes(mode)) connection.console.error(`${VERIFY_NOTIFICATION}: there is no mode '${mode}'`);
    else if (document) checks.start(document, { ...settings.checkOptions, mode });
  });

  connection.onNotification(CANCEL_NOTIFICATION, (params?: CancelParams) => {
    for (const document of documents.all()) {
      if (params?.uri === undefined || params.uri === document.uri) checks.cancel(document);
    }
  });
}
