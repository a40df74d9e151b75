import { type CodeAction, CodeActionKind } from 'vscode-languageserver';
import type { Global } from '../../ir/program';
import { tokenize } from '../../frontend/sif/recovery/tokens';
import { child, childrenIn, nodesAt, type SyntaxNode } from '../../frontend/syntax/node';
import { type SpanEdit, workspaceEdit } from '../edits';
import { flowsOf } from '../secrets/flows-of';
import { lowestBounds } from '../secrets/levels';
import type { ActionRequest } from './provider';

/** Offers the lowest levels that cover the secrets of the witness, then those that cover all that may reach the sink. */
export function raiseLevel({ context, document, leaks, shownAs }: ActionRequest): CodeAction[] {
  const { compilation } = document;
  return leaks.flatMap((leak) => {
    const { program, tree, source } = compilation;
    const sink = program?.globals.find(({ name }) => name === leak.sink);
    if (!program || !tree || !sink) return [];
    const witnessed = [sink, ...program.globals.filter(({ name }) => leak.sources.includes(name))];
    const possible = [...witnessed, ...flowsOf(document, program).finalSources(sink)];
    const levels = [witnessed, possible].flatMap((globals) =>
      lowestBounds(
        program.policy.lattice,
        globals.map(({ level }) => level),
      ),
    );
    return [...new Set(levels)].map((level) => ({
      title: `Raise '${sink.name}' to ${level}`,
      kind: CodeActionKind.QuickFix,
      diagnostics: shownAs('leak', leak.location),
      edit: workspaceEdit(context, document, relevel(source.text, tree, sink, level)),
    }));
  });
}

/** A declaration of several globals is split at its commas, so that the others keep their level. */
function relevel(text: string, tree: SyntaxNode, sink: Global, level: string): SpanEdit[] {
  const [, declaration] = nodesAt(tree, sink.span.start);
  const declarators = childrenIn(declaration, 'declarator');
  const index = declarators.findIndex(({ start }) => start === sink.span.start);
  const splitBefore = (at: number, newLevel: string): SpanEdit[] => {
    if (at === declarators.length) return [];
    const { start } = declarators[at];
    const { end } = declarators[at - 1];
    const comma = end + tokenize(text.slice(end, start))[0].start;
    const head = `${newLevel} ${child(declaration, 'type')?.text} `;
    return [{ span: { start: comma, end: start }, newText: `;${text.slice(comma + 1, start) || ' '}${head}` }];
  };
  const written = child(declaration, 'level');
  const raise = written && index === 0 ? [{ span: written, newText: level }] : splitBefore(index, level);
  return [...raise, ...splitBefore(index + 1, sink.level)];
}
