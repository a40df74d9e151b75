import { commands, window, workspace } from 'vscode';
import { readExamples } from '../examples';
import type { Services } from '../services';

export function register({ context }: Services): void {
  async function openExample(): Promise<void> {
    const examples = await readExamples(context.asAbsolutePath('examples'));
    const items = examples.map(({ name, summary, ...rest }) => ({ label: name, detail: summary, ...rest }));
    const picked = await window.showQuickPick(items, {
      title: 'Open Example',
      placeHolder: 'Pick a program',
      matchOnDetail: true,
    });
    if (!picked) return;
    // A copy, so that the user can change it and the installed one stays as it is.
    await window.showTextDocument(
      await workspace.openTextDocument({ language: picked.language, content: picked.text }),
    );
  }

  context.subscriptions.push(commands.registerCommand('twinrun.openExample', openExample));
}
