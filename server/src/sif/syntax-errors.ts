import { ERROR_KIND, walk, type SyntaxItem } from '../syntax/node';
import type { Grammar } from '../syntax/grammar';
import { shift, type Problem } from './problem';

/** For a tree with errors: at least one problem. */
export function syntaxErrors(_grammar: Grammar, _text: string, items: readonly SyntaxItem[]): Problem[] {
  const item = items.find(({ hasError }) => hasError);
  let span = item?.node;
  if (item)
    walk(item.node, (node) =>
      span === item.node && (node.missing || node.kind === ERROR_KIND) ? !(span = node) : true,
    );
  return [
    {
      severity: 'error',
      code: 'syntax-error',
      message: 'this is not valid SIF',
      span: shift(span ?? { start: 0, end: 0 }, item?.origin ?? 0),
    },
  ];
}
