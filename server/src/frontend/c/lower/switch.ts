import { balanced, binary, constant, convert, FALSE, known } from '../../../ir/build';
import type { Expression } from '../../../ir/expression';
import { child, type SyntaxNode } from '../../syntax/node';
import { field } from '../parse/nodes';
import { refuse } from '../refusal';
import { promoted, type IntegerType } from '../types/ctype';
import { fitsNarrowly, narrowTypeAmong } from './bit-fields';
import { headOf, withBlock, type StatementContext } from './blocks';
import { constantOf } from './constants';
import { valueOf } from './evaluate';
import { Label } from './jumps';
import { withTemporaries } from './memory';
import { asInteger } from './value';

export function lowerSwitch(context: StatementContext, node: SyntaxNode): void {
  const [end, body] = [new Label(), field(node, 'body')];
  context.code.attempt(() => dispatch(context, node, end));
  withBlock(
    { ...context, onBreak: (from, at) => end.jump(from, at), mayJump: true },
    (inner) => body.children.forEach((item) => context.lower(inner, item)),
    body,
  );
  end.arrive(context);
}

/** Cases that share their code share one test, so that an observer sees only which code runs. */
function dispatch(context: StatementContext, node: SyntaxNode, end: Label): void {
  const { code, jumps } = context;
  const head = headOf(node);
  let narrow: IntegerType | undefined;
  const chosen = withTemporaries(context, () => {
    const { type, value } = asInteger(valueOf(context, field(node, 'condition')), node);
    narrow = narrowTypeAmong(type);
    return code.frozen(convert(value, promoted(type).scalar));
  });
  const siblings = field(node, 'body').children;
  const followedByCase = new Set(siblings.filter((_, position) => siblings[position + 1]?.kind === 'case_statement'));
  let otherwise: SyntaxNode | undefined;
  let tests: Expression[] = [];
  let isDefault = false;
  for (const target of jumps.casesOf(node)) {
    const label = child(target, 'value');
    if (label) tests.push(testFor(context, chosen, label, narrow));
    isDefault ||= !label;
    if (target.children.length === (label ? 1 : 0) && followedByCase.has(target)) continue;
    if (isDefault) otherwise = target;
    else code.branch(balanced(tests, '|', FALSE), head, () => code.attempt(() => jumps.jump(context, head, target)));
    [tests, isDefault] = [[], false];
  }
  if (otherwise) jumps.jump(context, head, otherwise);
  else end.jump(context, head);
}

function testFor(context: StatementContext, chosen: Expression, label: SyntaxNode, narrow?: IntegerType): Expression {
  const ends = label.kind === 'range' ? label.children : [label];
  const [first, last] = ends.map((each) => constant(constantOf(context, each, 'a case'), chosen.type));
  if (narrow && [first, last ?? first].some((end) => known(fitsNarrowly(end, narrow)) !== 1n))
    refuse(
      label,
      `gcc cuts this case to the ${narrow.bitWidth} bits of the bit-field, and clang does not: cast the bit-field`,
    );
  if (!last) return binary(chosen, '==', first);
  return known(binary(first, '>', last)) ? FALSE : binary(binary(chosen, '>=', first), '&', binary(chosen, '<=', last));
}
