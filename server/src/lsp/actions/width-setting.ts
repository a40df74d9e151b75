import { type CodeAction, CodeActionKind } from 'vscode-languageserver';
import { type ExperimentalCapabilities, SET_WIDTH_COMMAND, SETTINGS_SECTION } from '../protocol';
import { meet, spanOfLocation } from '../spans';
import type { ActionRequest } from './provider';

/** While the setting overrides the file's `width`, no edit of the file helps. */
export function widthSetting({ context, document, span, shownAs }: ActionRequest): CodeAction[] {
  const experimental: ExperimentalCapabilities | undefined = context.client.capabilities.experimental;
  if (!experimental?.twinrunSetWidth) return [];
  return document.compilation.diagnostics.flatMap(({ code, location, widthNeeded }) => {
    if (!widthNeeded || !location || !meet(span, spanOfLocation(document, location))) return [];
    const title = `Raise the setting ${SETTINGS_SECTION}.width to ${widthNeeded}`;
    return {
      title,
      kind: CodeActionKind.QuickFix,
      diagnostics: shownAs(code, location),
      command: { title, command: SET_WIDTH_COMMAND, arguments: [widthNeeded] },
    };
  });
}
