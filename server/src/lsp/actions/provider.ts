import type { CancellationToken, CodeAction, Diagnostic as LspDiagnostic } from 'vscode-languageserver';
import type { Location, Span } from '../../support/source';
import type { Leak } from '../../witness/leak';
import type { Context } from '../context';
import type { OpenDocument } from '../documents';

export interface ActionRequest {
  readonly context: Context;
  readonly document: OpenDocument;
  /** The selection. */
  readonly span: Span;
  /** The leaks of the current version that touch the selection. */
  readonly leaks: readonly Leak[];
  readonly token: CancellationToken;
  /** The client's own copies of a diagnostic, for an action's `diagnostics`. */
  shownAs(code: string, location: Location): LspDiagnostic[];
}

/** Its actions are quick fixes. It must answer soon, since the client gets all actions in one list. */
export type ActionProvider = (request: ActionRequest) => CodeAction[] | Promise<CodeAction[]>;
