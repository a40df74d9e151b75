import type { InitializeParams, WorkspaceFoldersChangeEvent } from 'vscode-languageserver';
import { pathOf } from './paths';

/** The workspace's folders that are on the disk. */
export class Folders {
  paths: readonly string[];

  constructor({ workspaceFolders, rootUri }: InitializeParams) {
    this.paths = pathsOf(workspaceFolders?.length ? workspaceFolders : [{ uri: rootUri ?? '' }]);
  }

  change({ added, removed }: WorkspaceFoldersChangeEvent): void {
    const gone = pathsOf(removed);
    this.paths = [...this.paths.filter((path) => !gone.includes(path)), ...pathsOf(added)];
  }
}

function pathsOf(folders: readonly { readonly uri: string }[]): string[] {
  return folders.flatMap(({ uri }) => pathOf(uri) ?? []);
}
