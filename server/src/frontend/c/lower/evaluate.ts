// The ways into the lowering of an expression. Expressions, places, types and initialisers all hold one another, so
// they meet through the world, and their files need not import each other.
import { FALSE, read } from '../../../ir/build';
import type { Expression } from '../../../ir/expression';
import { POINTER } from '../../../ir/types';
import type { Span } from '../../../support/source';
import type { SyntaxNode } from '../../syntax/node';
import { field, hasEffects, withoutParentheses } from '../parse/nodes';
import type { CType } from '../types/ctype';
import { usedAs, type Context } from './context';
import { snapshot, withTemporaries } from './memory';
import { inEveryOrder, isContested } from './reordering';
import { mapValue, truthOf, type Place, type Value } from './value';

export interface Evaluator {
  /** Emits the effects and checks of an expression, and gives its value, which holds until the next effect. */
  valueOf(context: Context, node: SyntaxNode): Value;
  /** Undefined for an expression that is no lvalue. */
  placeOf(context: Context, node: SyntaxNode): Place | undefined;
  /** Evaluates an expression whose value is not used. */
  discard(context: Context, node: SyntaxNode): void;
  describedType(context: Context, descriptor: SyntaxNode): CType;
}

export function valueOf(context: Context, node: SyntaxNode): Value {
  return context.world.evaluator.valueOf(context, node);
}

export function discard(context: Context, node: SyntaxNode): void {
  context.world.evaluator.discard(context, node);
}

/** From left to right, unless the order may matter. */
export function valuesOf(context: Context, nodes: readonly SyntaxNode[], whole: SyntaxNode): Value[] {
  if (isContested(context, whole))
    return inEveryOrder(
      context,
      whole,
      nodes.map((node) => () => detached(context, valueOf(context, node), node)),
    );
  const lastEffect = nodes.findLastIndex(hasEffects);
  if (lastEffect < 0) return nodes.map((node) => valueOf(context, node));
  const { order } = context.code;
  const operands = nodes.map((node, position) => {
    const start = order.position;
    const value = valueOf(context, node);
    return { value: position < lastEffect ? frozen(context, value) : value, effects: order.since(start) };
  });
  order.leaveOpen(
    whole,
    operands.map(({ effects }) => effects),
  );
  return operands.map(({ value }) => value);
}

/** False, after a refusal, if it is outside the subset. */
export function conditionOf(context: Context, node: SyntaxNode): Expression {
  return context.code.attempt(() => truthOf(valueOf(usedAs(context, node, 'truth'), node), node)) ?? FALSE;
}

const tested = new WeakSet<SyntaxNode>();

/** For a condition that is branched on at once. */
export function testOf(context: Context, node: SyntaxNode): Expression {
  let inner = withoutParentheses(node);
  while (inner.kind === 'unary_expression' && field(inner, 'operator').kind === '!')
    inner = withoutParentheses(field(inner, 'argument'));
  tested.add(inner);
  return conditionOf(context, node);
}

export function isTested(node: SyntaxNode): boolean {
  return tested.has(node);
}

/** The condition of an `if` or a loop. */
export function fullConditionOf(context: Context, node: SyntaxNode): Expression {
  return withTemporaries(
    context,
    () => testOf(context, node),
    (condition) => context.code.frozen(condition),
  );
}

/** An expression that stands for a statement. */
export function perform(context: Context, node: SyntaxNode): void {
  withTemporaries(context, () => discard(context, node));
}

/** Evaluated here, so that no later statement changes it. */
export function frozen<V extends Value>({ code }: Context, value: V): V {
  return mapValue(value, (expression) => code.frozen(expression));
}

/** Like `frozen`, but a struct is copied too. */
export function detached(context: Context, value: Value, at: SyntaxNode): Value {
  return value.kind === 'record' ? snapshot(context, value, '(operand)', at) : frozen(context, value);
}

/** Like `detached`, for a value that objects may end after. */
export function outlasting(context: Context, value: Value, at: Span): Value {
  const { code } = context;
  if (value.kind === 'record') return snapshot(context, value, '(value)', at);
  if (value.kind !== 'pointer') return frozen(context, value);
  // It may point to one of them, and an internal variable is never marked as dangling.
  const variable = code.newLocal({ name: '(value)', type: POINTER });
  code.assign(variable, value.address.pointer, at);
  return { kind: 'pointer', type: value.type, address: { pointer: read(variable, code.site(at)) } };
}

/** Evaluated here, unless it is cheap to repeat. A branch in it is then taken even if the value is dropped. */
export function simple<V extends Value>({ code }: Context, value: V): V {
  return mapValue(value, (expression) => code.simple(expression));
}
