import { commands, type ExtensionContext, type TextEditor, window } from 'vscode';
import { LANGUAGE_ID } from '../../server/src/lsp/protocol';
import type { Choices } from './choices';
import type { Reports } from './reports';
import type { Server } from './server';

/** What each feature's `register` is given. */
export interface Services {
  readonly context: ExtensionContext;
  readonly server: Server;
  readonly choices: Choices;
  readonly reports: Reports;
}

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

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** A notification makes a link of `[text](target)`, and a message may quote the source. */
export function showFailure(error: unknown): void {
  void window.showWarningMessage(`twinrun: ${messageOf(error).replaceAll('](', '] (')}`);
}
