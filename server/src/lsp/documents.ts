import { type Connection, Emitter, TextDocuments } from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { IncrementalCompiler } from '../driver/compile';
import type { Compiled } from '../driver/compiled';
import type { Syntax } from '../syntax/syntax';
import type { SettingsStore } from './settings';

/** The same object from open to close. Its compilation always matches its text and the settings. */
export interface OpenDocument {
  readonly uri: string;
  readonly text: TextDocument;
  readonly compiler: IncrementalCompiler;
  compilation: Compiled;
}

export interface DocumentChange {
  readonly document: OpenDocument;
  readonly cause: 'open' | 'edit' | 'settings';
}

/** Keeps the open documents in step with the client, and compiled on this thread. */
export class Documents {
  private readonly open = new Map<string, OpenDocument>();
  private readonly changed = new Emitter<DocumentChange>();
  private readonly saved = new Emitter<OpenDocument>();
  private readonly closed = new Emitter<OpenDocument>();
  readonly onDidChange = this.changed.event;
  readonly onDidSave = this.saved.event;
  readonly onDidClose = this.closed.event;

  constructor(
    connection: Connection,
    private readonly syntax: Syntax,
    private readonly settings: SettingsStore,
  ) {
    const texts = new TextDocuments(TextDocument);
    texts.onDidChangeContent(({ document: text }) => {
      const document = this.open.get(text.uri);
      if (document?.text === text) this.recompile(document, 'edit');
      else this.add(text);
    });
    texts.onDidSave(({ document: text }) => {
      const document = this.open.get(text.uri);
      if (document) this.saved.fire(document);
    });
    texts.onDidClose(({ document: text }) => this.remove(text.uri));
    texts.listen(connection);
    settings.onDidChange(() => this.open.forEach((document) => this.recompile(document, 'settings')));
  }

  get(uri: string): OpenDocument | undefined {
    return this.open.get(uri);
  }

  all(): OpenDocument[] {
    return [...this.open.values()];
  }

  private add(text: TextDocument): void {
    // Some clients open a document again without closing it.
    this.remove(text.uri);
    const compiler = new IncrementalCompiler(this.syntax);
    const compilation = compiler.compile(text.getText(), this.settings.checkOptions);
    const document = { uri: text.uri, text, compiler, compilation };
    this.open.set(text.uri, document);
    this.changed.fire({ document, cause: 'open' });
  }

  private recompile(document: OpenDocument, cause: DocumentChange['cause']): void {
    document.compilation = document.compiler.compile(document.text.getText(), this.settings.checkOptions);
    this.changed.fire({ document, cause });
  }

  private remove(uri: string): void {
    const document = this.open.get(uri);
    if (!document) return;
    this.open.delete(uri);
    this.closed.fire(document);
    document.compiler.dispose();
  }
}
