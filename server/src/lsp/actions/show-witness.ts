import { type CodeAction, CodeActionKind } from 'vscode-languageserver';
import { type LeakReference, OPEN_WITNESS_COMMAND } from '../protocol';
import type { ActionRequest } from './provider';

export function showWitness({ context, document, leaks, shownAs }: ActionRequest): CodeAction[] {
  const all = context.checks.standingOf(document)?.result?.leaks ?? [];
  return leaks.map((leak) => {
    const title = leaks.length > 1 ? `Show leak witness: ${leak.message}` : 'Show leak witness';
    const reference: LeakReference = { uri: document.uri, version: document.text.version, index: all.indexOf(leak) };
    return {
      title,
      kind: CodeActionKind.QuickFix,
      diagnostics: shownAs('leak', leak.location),
      command: { title, command: OPEN_WITNESS_COMMAND, arguments: [reference] },
    };
  });
}
