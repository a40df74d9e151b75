import { type CodeAction, CodeActionKind } from 'vscode-languageserver';
import { workspaceEdit } from '../edits';
import { listed } from '../secrets/wording';
import type { ActionRequest } from './provider';
import { runTrial, Searches } from './searches';

const MAX_IN_TITLE = 2;

const searches = new Searches(
  async (request, leak) =>
    (await runTrial(request, 'declassify', { text: request.document.text.getText(), leak }))?.release,
);

export async function declassify(request: ActionRequest): Promise<CodeAction[]> {
  const { context, document, shownAs } = request;
  return (await searches.found(request)).map(({ leak, found: { expressions, to, offset, newText } }) => {
    const quoted = expressions.map((expression) => `'${expression}'`);
    return {
      title: `Declassify ${listed(quoted, MAX_IN_TITLE)}${to ? ` to ${to}` : ''}`,
      kind: CodeActionKind.QuickFix,
      diagnostics: shownAs('leak', leak.location),
      edit: workspaceEdit(context, document, [{ span: { start: offset, end: offset }, newText }]),
    };
  });
}
