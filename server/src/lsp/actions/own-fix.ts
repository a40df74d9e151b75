import { type CodeAction, CodeActionKind } from 'vscode-languageserver';
import { workspaceEdit } from '../edits';
import { meet, spanOfLocation } from '../spans';
import type { ActionRequest } from './provider';

/** The edit that a diagnostic of the front end brings with it. */
export function ownFixes({ context, document, span, shownAs }: ActionRequest): CodeAction[] {
  return document.compilation.diagnostics.flatMap(({ code, location, fix }) => {
    if (!fix || !location || !meet(span, spanOfLocation(document, location))) return [];
    return {
      title: fix.title,
      kind: CodeActionKind.QuickFix,
      diagnostics: shownAs(code, location),
      isPreferred: true,
      edit: workspaceEdit(context, document, [{ span: spanOfLocation(document, fix.location), newText: fix.newText }]),
    };
  });
}
