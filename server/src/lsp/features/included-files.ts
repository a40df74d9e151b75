import { dirname } from 'node:path';
import { FolderWatchers } from '../c/folder-watchers';
import { hasChanged, type SeenHeader, wasTouched } from '../c/headers';
import type { Context } from '../context';
import type { OpenDocument } from '../documents';
import { looseIdentity, pathOf } from '../paths';

/** Not every client watches files, and those that do miss some: excluded folders, renamed ones, the targets of links. */
const POLL_MS = 2000;

/** A header is read from the disk, so a verdict on a C file holds only until one of its headers changes there. */
export function register({ connection, client, documents, checks }: Context): void {
  const watchers = new FolderWatchers(connection, client.capabilities);
  /** The headers of each document's last result. They outlive an edit, so that typing does not renew the watchers. */
  const watched = new Map<OpenDocument, readonly SeenHeader[]>();

  function updateWatchers(): void {
    watchers.watchOnly(new Set([...watched.values()].flat().map(({ path }) => dirname(path))));
  }

  /** A running check ends by looking at its headers again. This only saves the wait for that. */
  function restartChecksOf(uris: readonly string[]): void {
    const changed = new Set(uris.flatMap((uri) => pathOf(uri) ?? []).map((path) => looseIdentity(path)));
    for (const [document, headers] of watched) {
      const standing = checks.standingOf(document);
      if (standing?.state === 'checking' && headers.some(({ path }) => changed.has(looseIdentity(path))))
        checks.start(document, { mode: standing.options.mode });
    }
  }

  function onFilesChanged(uris: readonly string[]): void {
    restartChecksOf(uris);
    for (const document of documents.all()) checks.dropIfOutdated(document);
  }

  checks.onDidChange(({ document, state, headers }) => {
    if (headers) watched.set(document, headers);
    else if (state !== 'no-policy' || !watched.delete(document)) return;
    updateWatchers();
  });
  documents.onDidClose((document) => {
    if (watched.delete(document)) updateWatchers();
    checks.noteUnsavedHeaders();
  });
  documents.onDidChange(({ document }) => document.c && checks.noteUnsavedHeaders());
  documents.onDidSave(({ uri }) => onFilesChanged([uri]));
  connection.onDidChangeWatchedFiles(({ changes }) => onFilesChanged(changes.map(({ uri }) => uri)));
  setInterval(() => {
    for (const document of watched.keys())
      checks.dropIfOutdated(document, (header) => wasTouched(header) && hasChanged(header));
  }, POLL_MS).unref();
}
