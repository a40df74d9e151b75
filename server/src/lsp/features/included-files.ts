import type { Context } from '../context';
import { looseIdentity, pathOf } from '../paths';

/** A header is read from the disk, so a verdict on a C file holds only until one of its headers changes there. */
export function register({ connection, documents, settings, checks }: Context): void {
  function recheck(uris: readonly string[]): void {
    const changed = uris.flatMap((uri) => pathOf(uri) ?? []);
    const identities = new Set(changed.map((path) => looseIdentity(path)));
    for (const document of documents.all()) {
      const standing = checks.standingOf(document);
      if (!document.c || !standing || ['no-policy', 'stale', 'cancelled'].includes(standing.state)) continue;
      const own = document.c.options.path;
      // Until a check ends, it is not known what it reads.
      const isAffected =
        standing.paths?.some((path) => identities.has(looseIdentity(path))) ?? changed.some((path) => path !== own);
      if (!isAffected) continue;
      if (settings.current.check === 'manual') checks.invalidate(document);
      else checks.start(document);
    }
  }

  documents.onDidSave(({ uri }) => recheck([uri]));
  connection.onDidChangeWatchedFiles(({ changes }) => recheck(changes.map(({ uri }) => uri)));
}
