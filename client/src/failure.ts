import { window } from 'vscode';

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** A notification makes a link of `[text](target)`, and a message may quote the source. */
export function showFailure(error: unknown): void {
  void window.showWarningMessage(`twinrun: ${messageOf(error).replaceAll('](', '] (')}`);
}
