// Lowers statements, by their kind.
import { FALSE, known } from '../../../ir/build';
import type { Expression } from '../../../ir/expression';
import type { Statement } from '../../../ir/program';
import type { Span } from '../../../support/source';
import { child, walk, type SyntaxNode } from '../../syntax/node';
import { isLabelled } from '../parse/chains';
import { describeKind, field, nameIn } from '../parse/nodes';
import { Refusal, refuse } from '../refusal';
import { NO_COMPUTED_GOTO } from '../unsupported-names';
import { specifiedType } from '../types/declarators';
import { enumType, hideTag } from '../types/tags';
import { headOf, withBlock, type StatementContext } from './blocks';
import { fullConditionOf, perform, valueOf } from './evaluate';
import { lowerDeclaration } from './locals';
import { lowerLoop } from './loops';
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
      return withBlock(context, (inner) => node.children.forEach((item) => lowerStatement(inner, item)), node);
    case 'expression_statement':
      return first && perform(context, first);
    case 'declaration':
    case 'type_definition':
      return lowerDeclaration(context, node);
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
      return lowerLabelled(context, node);
    case 'goto_statement':
      return jumps.jump(context, node, jumps.targetOf(node));
    case 'break_statement':
      return (context.onBreak ?? refuse(node, "this 'break' is in no loop or switch"))(context, node);
    case 'continue_statement':
      return (context.onContinue ?? refuse(node, "this 'continue' is in no loop"))(context, node);
    case 'return_statement':
      return owner.leave(context, first && valueOf(context, first), node);
    case 'function_definition':
      context.scope.declare(nameIn(field(node, 'declarator'))?.text ?? '', {
        kind: 'refused',
        refusal: new Refusal(node, 'nested functions are not supported'),
      });
      return refuse(node, 'nested functions are not supported');
    case 'computed_goto':
      return refuse(node, NO_COMPUTED_GOTO);
    default:
      return refuse(node, `a ${describeKind(node)} is not supported here`);
  }
}

function lowerLabelled(context: StatementContext, first: SyntaxNode): void {
  walk(first, (node) => {
    if (isLabelled(node)) context.jumps.arrive(context, node);
    else if (node.field === undefined) lowerStatement(context, node);
    return isLabelled(node);
  });
}

/** Goes down a chain of `else if`, and then puts it together from the end. Its conditions share the context's scope. */
function lowerIf(context: StatementContext, first: SyntaxNode): void {
  const { code, jumps } = context;
  const ifReached = (side: SyntaxNode | undefined, isRuledOut: boolean): SyntaxNode | undefined =>
    side && (!isRuledOut || jumps.leadInto(side)) ? side : undefined;
  const lowered = (side: SyntaxNode | undefined): Statement[] =>
    side ? code.capture(() => withBlock(context, (inner) => lowerStatement(inner, side))) : [];
  const links: { head: Span; before: Statement[]; condition: Expression; whenTrue: Statement[] }[] = [];
  let rest: SyntaxNode | undefined = first;
  while (rest?.kind === 'if_statement') {
    const node: SyntaxNode = rest;
    let condition = FALSE;
    const test = field(node, 'condition');
    const before = code.capture(() => (condition = fullConditionOf(context, test)));
    const whenTrue = lowered(ifReached(field(node, 'consequence'), known(condition) === 0n));
    links.push({ head: headOf(node), before, condition, whenTrue });
    rest = ifReached(child(node, 'alternative')?.children[0], known(condition) === 1n);
  }
  const chain = links.reduceRight((whenFalse, { head, before, condition, whenTrue }) => {
    const value = known(condition);
    if (value !== undefined && (value ? whenFalse : whenTrue).length === 0)
      return before.concat(value ? whenTrue : whenFalse);
    return before.concat({ kind: 'if', condition, whenTrue, whenFalse, site: code.site(head) });
  }, lowered(rest));
  code.emitAll(chain);
}
