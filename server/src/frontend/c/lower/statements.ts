import type { Span } from '../../../support/source';
import { child, type SyntaxNode } from '../../syntax/node';
import { describeKind, field } from '../parse/nodes';
import { refuse } from '../refusal';
import { enumType, hideTag, recordType } from '../types/tags';
import { known } from './build';
import { inBlock } from './context';
import { conditionOf, discard, valueOf } from './expressions';
import type { Jumps } from './jumps';
import { lowerDeclaration, type BodyContext } from './locals';
import { lowerLoop, lowerOnce, runsOnce } from './loops';
import { lowerSwitch } from './switch';

export interface StatementContext extends BodyContext {
  readonly jumps: Jumps;
  readonly onBreak?: (at: Span) => void;
  readonly onContinue?: (at: Span) => void;
}

export function lowerBlockItems(context: StatementContext, nodes: readonly SyntaxNode[]): void {
  for (const node of nodes) lowerStatement(context, node);
}

/** What is outside the subset becomes a statement that refuses the runs that reach it. */
export function lowerStatement(context: StatementContext, node: SyntaxNode): void {
  context.world.poll?.();
  context.code.attempt(() => lower(context, node));
}

/** Of an `if`, a loop or a `switch`: all before its body. */
export function headOf(node: SyntaxNode): Span {
  const last = node.children.findLast(
    ({ field }) => field === 'condition' || field === 'update' || field === 'initializer',
  );
  return { start: node.start, end: last?.end ?? node.start + 'for'.length };
}

function lower(context: StatementContext, node: SyntaxNode): void {
  const { jumps, owner } = context;
  const [first]: readonly (SyntaxNode | undefined)[] = node.children;
  switch (node.kind) {
    case 'compound_statement':
      return lowerBlockItems(inBlock(context, node), node.children);
    case 'expression_statement':
      return first && discard(context, first);
    case 'declaration':
    case 'type_definition':
      return lowerDeclaration(context, node);
    case 'enum_specifier':
      return void enumType(context, node);
    case 'struct_specifier':
    case 'union_specifier':
      return void (child(node, 'body') ? recordType : hideTag)(context, node);
    case 'if_statement':
      return lowerIf(context, node);
    case 'while_statement':
    case 'do_statement':
    case 'for_statement':
      return (runsOnce(node) ? lowerOnce : lowerLoop)(inBlock(context, node), node);
    case 'switch_statement':
      return lowerSwitch(inBlock(context, node), node);
    case 'labeled_statement':
    case 'case_statement':
      jumps.arrive(node);
      return lowerBlockItems(
        context,
        node.children.filter(({ field }) => field === undefined),
      );
    case 'goto_statement':
      return jumps.jump(node, jumps.targetOf(node));
    case 'break_statement':
      return (context.onBreak ?? refuse(node, "this 'break' is in no loop or switch"))(node);
    case 'continue_statement':
      return (context.onContinue ?? refuse(node, "this 'continue' is in no loop"))(node);
    case 'return_statement':
      return owner.leave(context, first && valueOf(context, first), node);
    default:
      return refuse(node, `a ${describeKind(node)} is not supported here`);
  }
}

function lowerIf(context: StatementContext, node: SyntaxNode): void {
  const { code, jumps } = context;
  const condition = conditionOf(context, field(node, 'condition'));
  const [whenTrue, whenFalse] = [field(node, 'consequence'), child(node, 'alternative')?.children[0]].map(
    (side, position) => {
      const isDead = known(condition) === BigInt(position);
      return side && (!isDead || jumps.leadInto(side))
        ? code.capture(() => lowerStatement(inBlock(context, side), side))
        : [];
    },
  );
  const value = known(condition);
  if (value !== undefined && (value ? whenFalse : whenTrue).length === 0) code.emitAll(value ? whenTrue : whenFalse);
  else code.emitIf(condition, headOf(node), whenTrue, whenFalse);
}
