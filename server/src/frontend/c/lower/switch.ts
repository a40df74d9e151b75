import type { Expression } from '../../../ir/expression';
import { child, type SyntaxNode } from '../../syntax/node';
import { field } from '../parse/nodes';
import { promoted } from '../types/ctype';
import { binary, convert, FALSE } from './build';
import { constantOf } from './constants';
import { valueOf } from './expressions';
import { Exit } from './loops';
import { headOf, lowerBlockItems, type StatementContext } from './statements';
import { asInteger } from './value';

export function lowerSwitch(context: StatementContext, node: SyntaxNode): void {
  const end = new Exit(context.code);
  context.code.attempt(() => dispatch(context, node, end));
  lowerBlockItems({ ...context, onBreak: end.jump, mayJump: true }, field(node, 'body').children);
  end.arrive();
}

/** Cases that share their code share one test, so that an observer sees only which code runs. */
function dispatch(context: StatementContext, node: SyntaxNode, end: Exit): void {
  const { code, jumps } = context;
  const head = headOf(node);
  const { type, value } = asInteger(valueOf(context, field(node, 'condition')), node);
  const chosen = code.frozen(convert(value, promoted(type).scalar));
  const cases = jumps.casesOf(node);
  const siblings = field(node, 'body').children;
  let otherwise: SyntaxNode | undefined;
  let matches: Expression = FALSE;
  let isDefault = false;
  for (const target of cases) {
    const label = child(target, 'value');
    if (label) matches = binary(matches, '|', binary(chosen, '==', constantOf(context, label, 'a case')));
    isDefault ||= !label;
    const position = siblings.indexOf(target);
    const isEmpty = target.children.length === (label ? 1 : 0);
    if (isEmpty && position >= 0 && siblings[position + 1]?.kind === 'case_statement') continue;
    if (isDefault) otherwise = target;
    else code.branch(matches, head, () => code.attempt(() => jumps.jump(head, target)));
    [matches, isDefault] = [FALSE, false];
  }
  if (otherwise) jumps.jump(head, otherwise);
  else end.jump(head);
}
