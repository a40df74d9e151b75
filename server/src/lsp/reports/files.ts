import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { isAbsolute, join, relative, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { type InitializeParams, MessageType, ShowMessageNotification } from 'vscode-languageserver';
import { errorCode } from '../../files/blocking';
import type { Context } from '../context';

/** Stands for a document that is not on disk. */
const UNSAVED_FILE = 'untitled.sif';

let folder: string | undefined;

/** How a command run in the workspace's folder would name the document. */
export function fileNameOf(client: InitializeParams, uri: string): string {
  const path = pathOf(uri);
  if (path === undefined) return UNSAVED_FILE;
  const roots = rootsOf(client);
  const isInside = (name: string): boolean => !name.startsWith(`..${sep}`) && !isAbsolute(name);
  return roots.map((root) => relative(root, path)).find(isInside) ?? path;
}

export function rootsOf({ workspaceFolders, rootUri }: InitializeParams): string[] {
  return [...(workspaceFolders ?? []).map((each) => each.uri), rootUri ?? ''].flatMap((root) => pathOf(root) ?? []);
}

export function pathOf(uri: string): string | undefined {
  try {
    return fileURLToPath(uri);
  } catch {
    return undefined;
  }
}

/** LSP can only show a document that has an address, so the text goes in a private folder that ends with the server. */
export async function showAsDocument(context: Context, name: string, text: string): Promise<void> {
  if (folder === undefined) {
    const created = (folder = mkdtempSync(join(tmpdir(), 'twinrun-')));
    process.on('exit', () => rmSync(created, { recursive: true, force: true }));
  }
  const path = join(folder, name);
  writeFileSync(path, text);
  await showWitnessFile(context, path);
}

/** Writes `STEM.c`, or `STEM-2.c` and so on if that is taken. */
export function writeNewCFile(stem: string, text: string): string {
  for (let number = 1; ; number++) {
    const path = number === 1 ? `${stem}.c` : `${stem}-${number}.c`;
    try {
      writeFileSync(path, text, { flag: 'wx' });
      return path;
    } catch (thrown) {
      if (errorCode(thrown) !== 'EEXIST') throw thrown;
    }
  }
}

export async function showWitnessFile({ connection, client }: Context, path: string): Promise<void> {
  if (client.capabilities.window?.showDocument?.support) {
    const { success } = await connection.window.showDocument({ uri: pathToFileURL(path).href, takeFocus: true });
    if (success) return;
  }
  const message = `The witness is in ${path}`;
  await connection.sendNotification(ShowMessageNotification.type, { type: MessageType.Info, message });
}
