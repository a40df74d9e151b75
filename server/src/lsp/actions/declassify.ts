import { setTimeout as delay } from 'node:timers/promises';
import { type CodeAction, CodeActionKind } from 'vscode-languageserver';
import { memoize } from '../../support/lookup';
import type { Leak } from '../../witness/leak';
import type { Context } from '../context';
import type { OpenDocument } from '../documents';
import { workspaceEdit } from '../edits';
import type { ConfirmedRelease } from '../releases/confirm';
import { listed } from '../secrets/wording';
import type { ActionRequest } from './provider';

/** How long the other actions wait for a search. One that takes longer goes on, and serves the next request. */
const PATIENCE_MS = 500;
/** Each search holds a worker, and a selection may cover many leaks. */
const MAX_LEAKS = 3;
const MAX_IN_TITLE = 2;
const TASK_SECONDS = 5;

interface ReleaseSearch {
  /** Settles when the search ends, or patience does. */
  readonly waited: Promise<unknown>;
  release?: ConfirmedRelease;
}

const searches = new WeakMap<Leak, ReleaseSearch>();

export async function declassify({ context, document, leaks, shownAs }: ActionRequest): Promise<CodeAction[]> {
  const started = leaks
    .slice(0, MAX_LEAKS)
    .map((leak) => memoize(searches, leak, () => search(context, document, leak)));
  await Promise.all(started.map(({ waited }) => waited));
  return started.flatMap(({ release }, index) => {
    if (!release) return [];
    const { expressions, to, offset, newText } = release;
    const quoted = expressions.map((expression) => `'${expression}'`);
    return {
      title: `Declassify ${listed(quoted, MAX_IN_TITLE)}${to ? ` to ${to}` : ''}`,
      kind: CodeActionKind.QuickFix,
      diagnostics: shownAs('leak', leaks[index].location),
      edit: workspaceEdit(context, document, [{ span: { start: offset, end: offset }, newText }]),
    };
  });
}

function search({ pool, checks, documents }: Context, document: OpenDocument, leak: Leak): ReleaseSearch {
  const controller = new AbortController();
  const giveWay = (to: OpenDocument): void => (to === document ? controller.abort() : undefined);
  const listeners = [checks.onDidChange((standing) => giveWay(standing.document)), documents.onDidClose(giveWay)];
  const options = { ...checks.optionsOf(document), timeoutSeconds: TASK_SECONDS };
  // Under a key of its own, the worker keeps the trial texts apart from the document's tree and rules.
  const uri = `declassify ${document.uri}`;
  const input = { text: document.text.getText(), options, leak };
  const ended = pool.run({ uri, task: 'declassify', input, signal: controller.signal }).then(({ output }) => {
    state.release = output?.release;
    for (const listener of listeners) listener.dispose();
    pool.release(uri);
  });
  const state: ReleaseSearch = { waited: Promise.race([ended, delay(PATIENCE_MS)]) };
  return state;
}
