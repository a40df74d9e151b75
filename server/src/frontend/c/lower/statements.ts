// Lowers statements, by their kind.
import { known } from '../../../ir/build';
import { child, type SyntaxNode } from '../../syntax/node';
import { describeKind, field } from '../parse/nodes';
import { refuse } from '../refusal';
import { specifiedType } from '../types/declarators';
import { enumType, hideTag } from '../types/tags';
import { headOf, withBlock, type StatementContext } from './blocks';
import { conditionOf, discard, valueOf } from './evaluate';
import { lowerDeclaration } from './locals';
import { lowerLoop } from './loops';
import { withTemporaries } from './memory';
import { lowerSwitch } from './switch';

/** What is outside the subset becomes a statement that refuses the runs that reach it. */
export function lowerStatement(context: StatementContext, node: SyntaxNode): void {
  context.world.poll?.();
  context.code.attempt(() => lower(context, node));
}

function lower(context: StatementContext, node: SyntaxNode): void {
  const { jumps, owner } = context;
  const [first]: readonly (SyntaxNode | undefined)[] = node.children;
  switch (node.kind) {
    case 'compound_statement':
      return withBlock(context, (inner) => node.children.forEach((item) => lowerStatement(inner, item)));
    case 'expression_statement':
      return first && withTemporaries(context, () => discard(context, first));
    case 'declaration':
    case 'type_definition':
      return withTemporaries(context, () => lowerDeclaration(context, node));
    case 'enum_specifier':
      return void enumType(context, node);
    case 'struct_specifier':
    case 'union_specifier':
      return void (child(node, 'body') ? specifiedType : hideTag)(context, node);
    case 'if_statement':
      return withBlock(context, (inner) => lowerIf(inner, node));
    case 'while_statement':
    case 'do_statement':
    case 'for_statement':
      return withBlock(context, (inner) => lowerLoop(inner, node));
    case 'switch_statement':
      return withBlock(context, (inner) => lowerSwitch(inner, node));
    case 'labeled_statement':
    case 'case_statement':
      jumps.arrive(context, node);
      return node.children.forEach((item) => item.field === undefined && lowerStatement(context, item));
    case 'goto_statement':
      return jumps.jump(context, node, jumps.targetOf(node));
    case 'break_statement':
      return (context.onBreak ?? refuse(node, "this 'break' is in no loop or switch"))(context, node);
    case 'continue_statement':
      return (context.onContinue ?? refuse(node, "this 'continue' is in no loop"))(context, node);
    case 'return_statement':
      return owner.leave(context, first && valueOf(context, first), node);
    default:
      return refuse(node, `a ${describeKind(node)} is not supported here`);
  }
}

function lowerIf(context: StatementContext, node: SyntaxNode): void {
  const { code, jumps } = context;
  const condition = conditionOf(context, field(node, 'condition'));
  const value = known(condition);
  const [whenTrue, whenFalse] = [field(node, 'consequence'), child(node, 'alternative')?.children[0]].map(
    (side, position) =>
      side && (value !== BigInt(position) || jumps.leadInto(side))
        ? code.capture(() => withBlock(context, (inner) => lowerStatement(inner, side)))
        : [],
  );
  if (value !== undefined && (value ? whenFalse : whenTrue).length === 0) code.emitAll(value ? whenTrue : whenFalse);
  else code.emitIf(condition, headOf(node), whenTrue, whenFalse);
}
