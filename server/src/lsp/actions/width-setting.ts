import { type CodeAction, CodeActionKind } from 'vscode-languageserver';
import { SETTINGS_SECTION } from '../protocol';
import { meet, spanOfLocation } from '../spans';
import type { ActionRequest } from './provider';

const SETTING = `${SETTINGS_SECTION}.width`;
const OPEN_SETTINGS = 'workbench.action.openSettings';
const HAS_OPEN_SETTINGS = /^(?:Visual Studio Code|Code - OSS|VSCodium|code-server)/;

/** While the setting overrides the file's `width`, no edit of the file helps. LSP has no way to write a setting. */
export function widthSetting({ context, document, span, shownAs }: ActionRequest): CodeAction[] {
  const { client, settings } = context;
  if (settings.current.width === null || !HAS_OPEN_SETTINGS.test(client.clientInfo?.name ?? '')) return [];
  return document.compilation.diagnostics.flatMap(({ code, message, location }) => {
    const needed = code === 'literal-too-wide' && /it needs width (\d+)/.exec(message)?.[1];
    if (!needed || !location || !meet(span, spanOfLocation(document, location))) return [];
    const title = `Raise the setting ${SETTING} to ${needed}…`;
    return {
      title,
      kind: CodeActionKind.QuickFix,
      diagnostics: shownAs(code, location),
      command: { title, command: OPEN_SETTINGS, arguments: [`@id:${SETTING}`] },
    };
  });
}
