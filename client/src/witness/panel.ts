import { isAbsolute } from 'node:path';
import {
  commands,
  Disposable,
  env,
  Range,
  type TextDocument,
  Uri,
  ViewColumn,
  type WebviewPanel,
  window,
  workspace,
} from 'vscode';
import { SAVE_WITNESS_COMMAND, type Witness } from '../../../server/src/lsp/protocol';
import type { TraceStep } from '../../../server/src/witness/trace-data';
import { showFailure } from '../failure';
import { nameOf } from '../reports';
import { Follower, rangeOf } from './follower';
import type { FromView, ToView } from './messages';
import { pageFor } from './page';

interface PanelEvents {
  /** The user asks for the witness of the text as it is now. */
  onRenew(document: TextDocument, old: Witness): Promise<void>;
  onClose(): void;
}

interface Shown {
  readonly witness: Witness;
  readonly uri: Uri;
  /** The text that the witness is of. */
  readonly text: string;
  readonly column?: ViewColumn;
  step?: TraceStep;
  isStale: boolean;
}

/** The included file that the selected step is in. */
function headerOf({ step, isStale }: Shown): Uri | undefined {
  const file = step?.location.file;
  return file !== undefined && isAbsolute(file) && !isStale ? Uri.file(file) : undefined;
}

/** The one witness view, and its tie to the editor. */
export class WitnessPanel {
  private readonly panel: WebviewPanel;
  private readonly follower = new Follower();
  private shown?: Shown;

  constructor(
    extension: Uri,
    private readonly events: PanelEvents,
  ) {
    const dist = Uri.joinPath(extension, 'dist');
    const options = {
      enableScripts: true,
      enableForms: false,
      localResourceRoots: [dist],
      retainContextWhenHidden: true,
    };
    this.panel = window.createWebviewPanel('twinrun.witness', 'Leak witness', ViewColumn.Beside, options);
    this.panel.iconPath = Uri.joinPath(extension, 'client/media/icon.png');
    const listeners = Disposable.from(
      this.follower,
      this.panel.webview.onDidReceiveMessage((message: FromView) => this.receive(message).catch(showFailure)),
      this.panel.onDidChangeViewState(() => this.mark()),
      window.onDidChangeVisibleTextEditors(() => this.mark()),
      workspace.onDidChangeTextDocument(({ document }) => this.compare(document)),
      workspace.onDidOpenTextDocument((document) => this.compare(document)),
    );
    this.panel.onDidDispose(() => {
      listeners.dispose();
      events.onClose();
    });
    this.panel.webview.html = pageFor(this.panel.webview, dist);
  }

  show(witness: Witness, document: TextDocument, text: string): void {
    const column = window.visibleTextEditors.find((editor) => editor.document === document)?.viewColumn;
    this.shown = { witness, uri: document.uri, text, column, isStale: document.getText() !== text };
    this.panel.title = `Witness: ${nameOf(document)}`;
    const isInTheWay = column !== undefined && this.panel.viewColumn === column;
    this.panel.reveal(isInTheWay ? ViewColumn.Beside : this.panel.viewColumn);
    this.sendAll(this.shown);
  }

  close(): void {
    this.panel.dispose();
  }

  private async receive(message: FromView): Promise<void> {
    const { shown } = this;
    if (!shown) return;
    switch (message.kind) {
      case 'ready':
        return this.sendAll(shown);
      case 'select':
        shown.step = message.step;
        return this.follow(shown);
      case 'edit': {
        const document = await workspace.openTextDocument(headerOf(shown) ?? shown.uri);
        const start = shown.step && !shown.isStale ? rangeOf(shown.step.location).start : undefined;
        const selection = start && new Range(start, start);
        return void (await window.showTextDocument(document, { viewColumn: shown.column, selection }));
      }
      case 'copy':
        await env.clipboard.writeText(shown.witness[message.what]);
        return this.send({ kind: 'copied', what: message.what });
      case 'save':
        return commands.executeCommand(SAVE_WITNESS_COMMAND, shown.witness.reference);
      case 'renew':
        return this.events.onRenew(await workspace.openTextDocument(shown.uri), shown.witness);
    }
  }

  private async follow(shown: Shown): Promise<void> {
    const header = headerOf(shown);
    const document = header ? await workspace.openTextDocument(header) : this.document;
    const isHidden = !window.visibleTextEditors.some((editor) => editor.document === document);
    if (document && isHidden && !shown.isStale && shown.column !== this.panel.viewColumn)
      await window.showTextDocument(document, { viewColumn: shown.column, preserveFocus: true });
    this.mark();
    if (document && shown.step && !shown.isStale) this.follower.reveal(document, shown.step);
  }

  private mark(): void {
    const isLive = this.panel.visible && !this.shown?.isStale;
    this.follower.mark(this.document, isLive ? this.shown?.step : undefined);
  }

  /** By text and not by version, so that an undo brings the witness back to life. */
  private compare(document: TextDocument): void {
    if (!this.shown || document !== this.document) return;
    const isStale = document.getText() !== this.shown.text;
    if (isStale === this.shown.isStale) return;
    this.shown.isStale = isStale;
    this.send({ kind: 'stale', isStale });
    this.mark();
  }

  private get document(): TextDocument | undefined {
    return workspace.textDocuments.find(({ uri }) => uri.toString() === this.shown?.uri.toString());
  }

  private sendAll({ witness, isStale }: Shown): void {
    this.send({ kind: 'show', witness });
    this.send({ kind: 'stale', isStale });
  }

  private send(message: ToView): void {
    void this.panel.webview.postMessage(message);
  }
}
