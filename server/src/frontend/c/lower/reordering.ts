// Lowers operands that change what each other uses in every order, and lets choices pick one.
import type { Statement } from '../../../ir/program';
import { forEachStatement } from '../../../ir/statements';
import type { SyntaxNode } from '../../syntax/node';
import type { FunctionBuilder } from './builder';
import type { Context } from './context';
import type { Effect } from './order';

/** Of more operands, only the order as written and its reverse are lowered. */
const MAX_PERMUTED = 3;
/** Each order repeats the statements, and nested expressions multiply that. */
const MAX_REPEATED_STATEMENTS = 2000;

/** Whether an earlier lowering found that the order of this expression's operands may matter. */
export function isContested({ world, code }: Context, whole: SyntaxNode): boolean {
  return code.purpose === 'run' && world.contested.has(whole);
}

/** Each operand must give a result that no later statement changes. */
export function inEveryOrder<T extends unknown[]>(
  context: Context,
  whole: SyntaxNode,
  operands: { readonly [K in keyof T]: () => T[K] },
): T {
  const { world, code } = context;
  const results: unknown[] = [];
  const effects: Effect[][] = [];
  const blocks = operands.map((operand) => {
    const start = code.order.position;
    const block = code.capture(() => results.push(operand()));
    effects.push(code.order.since(start));
    return block;
  });
  const contested = world.contested.get(whole) ?? [];
  let size = 0;
  for (const position of contested) forEachStatement(blocks[position], () => size++);
  const isPermuted = contested.length <= MAX_PERMUTED;
  const isSmall = size <= MAX_REPEATED_STATEMENTS;
  const orders = !isSmall ? [contested] : isPermuted ? permutationsOf(contested) : [contested, contested.toReversed()];
  code.order.leaveOpen(whole, effects, isSmall && isPermuted ? contested : []);

  const emitOneOf = ([order, ...others]: readonly (readonly number[])[]): void => {
    const emit = (): void => order.forEach((position) => code.emitAll(copyOf(code, blocks[position])));
    if (others.length === 0) return emit();
    const what = `operand ${order.map((position) => position + 1).join(' comes before ')}`;
    code.branch(world.choice(context, whole, what), whole, emit, () => emitOneOf(others));
  };
  blocks.forEach((block, position) => {
    if (position === contested[0]) emitOneOf(orders.toReversed());
    else if (!contested.includes(position)) code.emitAll(block);
  });
  return results as T;
}

function permutationsOf(items: readonly number[]): number[][] {
  if (items.length === 0) return [[]];
  return items.flatMap((first, at) => permutationsOf(items.toSpliced(at, 1)).map((rest) => [first, ...rest]));
}

/** Loops are told apart by their sites, and labels by their numbers, so a copy has its own. */
function copyOf(code: FunctionBuilder, block: readonly Statement[]): Statement[] {
  const labels = new Map<number, number>();
  forEachStatement(block, (each) => each.kind === 'label' && labels.set(each.label, code.newLabel()));
  const copy = (statements: readonly Statement[]): Statement[] =>
    statements.map((each): Statement => {
      // It is still to be filled.
      if (code.isGap(each)) return each;
      if (each.kind === 'if') return { ...each, whenTrue: copy(each.whenTrue), whenFalse: copy(each.whenFalse) };
      if (each.kind === 'loop')
        return {
          ...each,
          body: copy(each.body),
          advance: copy(each.advance),
          site: code.site({ ...code.sites[each.site] }),
        };
      return 'label' in each ? { ...each, label: labels.get(each.label) ?? each.label } : { ...each };
    });
  return copy(block);
}
