// GNU's `({ … })`, whose value is that of its last statement.
import type { Statement } from '../../../ir/program';
import { blocksOf, forEachStatement } from '../../../ir/statements';
import type { SyntaxNode } from '../../syntax/node';
import { refuse } from '../refusal';
import { isVariablyModified } from '../types/ctype';
import { withBlock, type StatementContext } from './blocks';
import { isDiscarded, usedAs, type Context } from './context';
import { outlasting, valueOf } from './evaluate';
import { perhapsUnpromoted } from './rivals';
import { NOTHING, type Value } from './value';

function isInBody(context: Context): context is StatementContext {
  return 'jumps' in context && context.owner !== undefined;
}

export function statementExpression(context: Context, block: SyntaxNode): Value {
  const { purpose } = context.code;
  if (!isInBody(context) || (purpose !== 'run' && purpose !== 'type')) refuse(block, "'({ … })' is no constant");
  const last = block.children.at(-1);
  const labels: SyntaxNode[] = [];
  let final = last;
  for (; final?.kind === 'labeled_statement'; final = final.children.at(-1)) labels.push(final);
  const result = final?.kind === 'expression_statement' ? final.children.at(0) : undefined;
  let value = NOTHING;
  const work = (inner: StatementContext): void => {
    for (const item of result ? block.children.slice(0, -1) : block.children)
      if (purpose === 'run' || !item.kind.endsWith('_statement')) inner.lower(inner, item);
    if (!result) return;
    if (purpose === 'run') for (const label of labels) inner.jumps.arrive(inner, label);
    const user = isDiscarded(context, block) ? usedAs(inner, result, 'nothing') : inner;
    value = outlasting(context, perhapsUnpromoted(valueOf(user, result)), result);
    if (isVariablyModified(value.type)) refuse(result, "a pointer to a variable-length array cannot leave '({ … })'");
  };
  const { code } = context;
  const statements = code.capture(() =>
    withBlock({ ...context, use: undefined }, work, purpose === 'run' ? block : undefined),
  );
  code.emitAll(statements);
  // As with an operand that may abort, the others may or may not have been evaluated.
  if (mayLeave(statements)) code.order.note({ stop: 'fault' });
  return value;
}

function mayLeave(statements: readonly Statement[]): boolean {
  const labels = new Set<number>();
  forEachStatement(statements, (each) => each.kind === 'label' && labels.add(each.label));
  const leaves = (each: Statement, isInLoop: boolean): boolean => {
    if (each.kind === 'goto') return !labels.has(each.label);
    if (each.kind === 'break' || each.kind === 'continue') return !isInLoop;
    return (
      each.kind === 'return' ||
      blocksOf(each)
        .flat()
        .some((inner) => leaves(inner, isInLoop || each.kind === 'loop'))
    );
  };
  return statements.some((each) => leaves(each, false));
}
