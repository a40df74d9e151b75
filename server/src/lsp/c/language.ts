import { dirname, resolve } from 'node:path';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import type { COptions } from '../../driver/options';
import { isCFile } from '../../driver/files/read';
import { pathOf, rootOf } from '../paths';
import type { Settings } from '../settings';

export function holdsC({ uri, languageId }: TextDocument): boolean {
  return languageId === 'c' || languageId === 'cpp' || isCFile(uri);
}

/** Every path is absolute, so that a location's `file` can be opened. */
export function cOptionsFor(roots: readonly string[], uri: string, settings: Settings): COptions {
  const path = pathOf(uri) ?? resolve(roots[0] ?? '', 'untitled.c');
  const root = rootOf(roots, path) ?? dirname(path);
  const includeDirectories = settings['c.includePaths']
    .map((written) => written.replaceAll('${workspaceFolder}', () => root))
    .map((directory) => resolve(root, directory));
  return { path, includeDirectories, defines: settings['c.defines'] };
}
