import { type Disposable, workspace } from 'vscode';
import { SETTINGS_SECTION } from '../../server/src/lsp/protocol';

export type Choosable = 'mode' | 'property';

/** What was picked in "Verify…". It holds in this window until the same setting is changed, and is never saved. */
export class Choices implements Disposable {
  private readonly picked = new Map<Choosable, string>();
  private readonly listener = workspace.onDidChangeConfiguration((change) => {
    for (const name of this.picked.keys()) {
      if (change.affectsConfiguration(`${SETTINGS_SECTION}.${name}`)) this.picked.delete(name);
    }
  });

  /** The settings as the server should see them. */
  get settings(): Record<string, unknown> {
    const saved = workspace.getConfiguration().get<Record<string, unknown>>(SETTINGS_SECTION);
    return { ...saved, ...Object.fromEntries(this.picked) };
  }

  pick(name: Choosable, value: string): void {
    this.picked.set(name, value);
  }

  dispose(): void {
    this.listener.dispose();
  }
}
