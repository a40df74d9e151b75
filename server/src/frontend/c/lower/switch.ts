import { balanced, binary, convert, FALSE } from '../../../ir/build';
import type { Expression } from '../../../ir/expression';
import { child, type SyntaxNode } from '../../syntax/node';
import { field } from '../parse/nodes';
import { promoted } from '../types/ctype';
import { headOf, withBlock, type StatementContext } from './blocks';
import { constantOf } from './constants';
import { valueOf } from './evaluate';
import { Label } from './jumps';
import { withTemporaries } from './memory';
import { asInteger } from './value';

export function lowerSwitch(context: StatementContext, node: SyntaxNode): void {
  const end = new Label();
  context.code.attempt(() => dispatch(context, node, end));
  withBlock({ ...context, onBreak: (from, at) => end.jump(from, at), mayJump: true }, (inner) => {
    for (const item of field(node, 'body').children) context.lower(inner, item);
  });
  end.arrive(context);
}

/** Cases that share their code share one test, so that an observer sees only which code runs. */
function dispatch(context: StatementContext, node: SyntaxNode, end: Label): void {
  const { code, jumps } = context;
  const head = headOf(node);
  const chosen = withTemporaries(context, () => {
    const { type, value } = asInteger(valueOf(context, field(node, 'condition')), node);
    return code.frozen(convert(value, promoted(type).scalar));
  });
  const siblings = field(node, 'body').children;
  const followedByCase = new Set(siblings.filter((_, position) => siblings[position + 1]?.kind === 'case_statement'));
  let otherwise: SyntaxNode | undefined;
  let values: bigint[] = [];
  let isDefault = false;
  for (const target of jumps.casesOf(node)) {
    const label = child(target, 'value');
    if (label) values.push(constantOf(context, label, 'a case'));
    isDefault ||= !label;
    if (target.children.length === (label ? 1 : 0) && followedByCase.has(target)) continue;
    if (isDefault) otherwise = target;
    else code.branch(isAmong(chosen, values), head, () => code.attempt(() => jumps.jump(context, head, target)));
    [values, isDefault] = [[], false];
  }
  if (otherwise) jumps.jump(context, head, otherwise);
  else end.jump(context, head);
}

function isAmong(chosen: Expression, values: readonly bigint[]): Expression {
  return balanced(
    values.map((value) => binary(chosen, '==', value)),
    '|',
    FALSE,
  );
}
