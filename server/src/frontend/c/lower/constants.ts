import { known } from '../../../ir/build';
import { walk, type SyntaxNode } from '../../syntax/node';
import { refuse } from '../refusal';
import { unqualified, type CType, type IntegerType } from '../types/ctype';
import { FunctionBuilder, type Purpose } from './builder';
import type { Context } from './context';
import { valueOf } from './evaluate';
import { asInteger, type Value } from './value';

/** The value of an expression that needs no statement, or undefined. */
export function pureValueOf(
  context: Context,
  node: SyntaxNode,
  purpose: Purpose,
  code = new FunctionBuilder(purpose, node),
): Value | undefined {
  const value = valueOf({ ...context, code }, node);
  return code.statements.length === 0 ? value : undefined;
}

/** `what` names the place that needs a constant. */
export function constantOf(context: Context, node: SyntaxNode, what: string): bigint {
  return integerConstantOf(context, node, what).value;
}

export function integerConstantOf(
  context: Context,
  node: SyntaxNode,
  what: string,
): { value: bigint; type: IntegerType } {
  const found = pureValueOf(context, node, context.code.purpose === 'start' ? 'start' : 'constant');
  const value = found && known(asInteger(found, node).value);
  if (found?.kind !== 'integer' || value === undefined) refuse(node, `${what} must be a constant`);
  return { value, type: found.type };
}

/** Then it is no constant expression to C, even if its value is known. */
export function readsVariable({ scope }: Context, node: SyntaxNode): boolean {
  let found = false;
  walk(node, ({ kind, text }) => {
    const bound = kind === 'identifier' ? scope.find(text)?.kind : undefined;
    found ||= bound === 'object' || bound === 'variable' || kind === 'comma_expression' || kind === 'call_expression';
    return !found && !/^(sizeof_expression|alignof_expression|offsetof_expression|type_descriptor)$/.test(kind);
  });
  return found;
}

export function typeNamed(context: Context, descriptor: SyntaxNode): CType {
  return context.world.evaluator.describedType(context, descriptor);
}

/** What is lowered there is good only for its type, and for what is constant in it. */
export function forTypeOnly(context: Context, at: SyntaxNode): Context {
  return { ...context, code: new FunctionBuilder('type', at) };
}

/** Without evaluating it, and without turning an array into a pointer. */
export function typeOf(context: Context, node: SyntaxNode): CType {
  const place = context.world.evaluator.placeOf(forTypeOnly(context, node), node);
  return place?.type ?? unqualified(valueOf(forTypeOnly(context, node), node).type);
}
