import { lstatSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { MessageType, ShowMessageNotification } from 'vscode-languageserver';
import type { Context } from '../context';

let folder: string | undefined;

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

/** `STEM.c`, or `STEM-2.c` and so on if that is taken. */
export function freeCFile(stem: string): string {
  for (let number = 1; ; number++) {
    const path = number === 1 ? `${stem}.c` : `${stem}-${number}.c`;
    if (!lstatSync(path, { throwIfNoEntry: false })) return path;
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
