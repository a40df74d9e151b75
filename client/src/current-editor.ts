import { commands, type TextEditor, window } from 'vscode';
import { LANGUAGE_ID } from '../../server/src/lsp/protocol';
import type { Server } from './server';
import type { Services } from './services';

/** The active editor if twinrun checks it. A witness or a report may have the focus, so else the one beside it. */
export function currentEditor(server: Server): TextEditor | undefined {
  const isChecked = ({ document }: TextEditor): boolean =>
    document.languageId === LANGUAGE_ID || server.statusOf(document) !== undefined;
  if (window.activeTextEditor && isChecked(window.activeTextEditor)) return window.activeTextEditor;
  const visible = window.visibleTextEditors.filter(isChecked);
  return new Set(visible.map(({ document }) => document)).size === 1 ? visible[0] : undefined;
}

export function registerEditorCommand(
  { context, server }: Services,
  name: string,
  run: (editor: TextEditor) => Promise<void>,
): void {
  context.subscriptions.push(
    commands.registerCommand(name, () => {
      const editor = currentEditor(server);
      return editor
        ? run(editor)
        : void window.showInformationMessage('Open a SIF file, or a C file with a policy, first.');
    }),
  );
}
