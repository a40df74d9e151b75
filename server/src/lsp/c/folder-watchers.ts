import { existsSync } from 'node:fs';
import { sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import {
  type ClientCapabilities,
  type Connection,
  DidChangeWatchedFilesNotification,
  type Disposable,
  type GlobPattern,
} from 'vscode-languageserver';

/** Has the client report changes to the files of some folders, in the workspace or not, if it is able to. */
export class FolderWatchers {
  /** A registration that the client refuses ends as undefined. */
  private readonly registrations = new Map<string, Promise<Disposable | undefined>>();
  private readonly support;

  constructor(
    private readonly connection: Connection,
    { workspace }: ClientCapabilities,
  ) {
    this.support = workspace?.didChangeWatchedFiles;
  }

  watchOnly(folders: ReadonlySet<string>): void {
    if (!this.support?.dynamicRegistration) return;
    for (const [folder, registration] of this.registrations) {
      if (folders.has(folder)) continue;
      this.registrations.delete(folder);
      void registration.then((made) => made?.dispose());
    }
    for (const folder of folders) {
      // A client need not be able to watch a folder that is not there.
      if (this.registrations.has(folder) || !existsSync(folder)) continue;
      const watchers = [{ globPattern: this.filesOf(folder) }];
      const registration = this.connection.client.register(DidChangeWatchedFilesNotification.type, { watchers });
      this.registrations.set(
        folder,
        registration.catch(() => undefined),
      );
    }
  }

  private filesOf(folder: string): GlobPattern {
    if (this.support?.relativePatternSupport) return { baseUri: pathToFileURL(folder).href, pattern: '*' };
    // LSP's patterns have no escapes, but `?` matches any one character.
    return `${folder.replaceAll(sep, '/').replace(/[*[\]{}\\]/g, '?')}/*`;
  }
}
