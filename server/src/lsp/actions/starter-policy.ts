import { type CodeAction, CodeActionKind } from 'vscode-languageserver';
import { starterPolicy } from '../../frontend/c/policy/starter';
import { lex } from '../../frontend/c/preprocess/tokens';
import { askAt } from '../c/ask';
import { workspaceEdit } from '../edits';
import { lineEndOf } from '../text/plain';
import type { ActionRequest } from './provider';

/** On the heading of a C function that has no policy. */
export async function addStarterPolicy({ context, document, span, token }: ActionRequest): Promise<CodeAction[]> {
  const text = document.text.getText();
  const lineStart = (offset: number): number =>
    document.text.offsetAt({ line: document.text.positionAt(offset).line, character: 0 });
  // Clients ask at every move of the cursor, so most lines are ruled out without a worker.
  const [line] = text.slice(lineStart(span.start)).split(/[\r\n]/, 1);
  if (!line.includes('(') || /;\s*$|^\s*(?:#|\/[/*]|(?:if|for|while|switch)\b)/.test(line)) return [];

  const heading = await askAt(context, { document, offset: span.start }, 'heading', token);
  if (!heading || lineStart(span.start) !== lineStart(heading.nameSpan.start)) return [];
  const start = lineStart(heading.span.start);
  const indent = text.slice(start, heading.span.start);
  const hasPolicy = document.c?.policies.some(
    ({ commentStart }) =>
      commentStart < heading.nameSpan.start && lex(text.slice(commentStart, heading.span.start)).tokens.length === 0,
  );
  if (hasPolicy || document.c?.project.entries.includes(heading.name) || indent.trim() !== '') return [];
  const newText = `${indent}// twinrun: ${starterPolicy(heading)}${lineEndOf(text)}`;
  return [
    {
      title: `Add a twinrun policy to '${heading.name}'`,
      kind: CodeActionKind.QuickFix,
      edit: workspaceEdit(context, document, [{ span: { start, end: start }, newText }]),
    },
  ];
}
