import { type FoldingRange, FoldingRangeKind } from 'vscode-languageserver';
import { walk } from '../../frontend/syntax/node';
import type { Context } from '../context';
import type { OpenDocument } from '../documents';
import { startsLine } from '../text/plain';

const BRACKETED = ['block', 'element_list', 'parameter_list', 'argument_list'];
const BODIES = ['body', 'consequence'];

export function register({ connection, documents, capabilities }: Context): void {
  capabilities.foldingRangeProvider = true;

  connection.onFoldingRanges(({ textDocument }) => {
    const document = documents.sif(textDocument.uri);
    const folds = document ? [...codeFolds(document), ...commentFolds(document)] : [];
    return folds
      .filter(({ startLine, endLine }) => startLine < endLine)
      .sort((first, second) => first.startLine - second.startLine || second.endLine - first.endLine)
      .filter(({ startLine }, index, sorted) => index === 0 || sorted[index - 1].startLine !== startLine);
  });
}

function codeFolds({ text, compilation: { tree, source } }: OpenDocument): FoldingRange[] {
  const folds: FoldingRange[] = [];
  const lineAt = (offset: number): number => text.positionAt(offset).line;
  if (!tree) return [];
  walk(tree, (node) => {
    if (BRACKETED.includes(node.kind)) {
      // The line of a closing brace stays in view, since an `else` may start on it.
      const keepsLastLine = node.kind === 'parameter_list' || /[}\])]/.test(source.text.charAt(node.end - 1));
      folds.push({ startLine: lineAt(node.start), endLine: lineAt(node.end) - (keepsLastLine ? 1 : 0) });
    } else if (node.kind.endsWith('_statement')) {
      const body = node.children.find(({ field = '' }) => BODIES.includes(field));
      const isOnOwnLine = body && body.kind !== 'block' && startsLine(source.text, body.start);
      if (isOnOwnLine) folds.push({ startLine: lineAt(node.start), endLine: lineAt(body.end) });
    }
    return true;
  });
  return folds;
}

/** Comments on lines that follow each other fold as one. */
function commentFolds({ text, compilation: { comments = [], source } }: OpenDocument): FoldingRange[] {
  const folds: FoldingRange[] = [];
  let run: FoldingRange | undefined;
  for (const { start, end } of comments) {
    const [startLine, endLine] = [start, end].map((offset) => text.positionAt(offset).line);
    const isAlone = startsLine(source.text, start);
    if (isAlone && run?.endLine === startLine - 1) run.endLine = endLine;
    else {
      folds.push({ startLine, endLine, kind: FoldingRangeKind.Comment });
      run = isAlone ? folds.at(-1) : undefined;
    }
  }
  return folds;
}
