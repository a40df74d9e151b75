import type { Expression } from '../../../ir/expression';
import { isInExtent } from '../../../ir/extent';
import type { Global, Program } from '../../../ir/program';
import { wrap } from '../../../ir/types';

/**
 * Fixes each input that an assumption such as `n == 16` leaves one value, so that constants decide the loops over it.
 * The assumption stays, and rules out that value too if the input is too narrow to equal the constant.
 */
export function withPinnedInputs(program: Pick<Program, 'globals' | 'objects' | 'policy'>): Global[] {
  const { globals, policy } = program;
  const equalities = policy.assumptions.flatMap(({ expression }) => equalitiesIn(expression));
  const values = new Map(equalities.filter(([name]) => !isInExtent(program, name)));
  return globals.map((global) => {
    const value = global.initial ? undefined : values.get(global.name);
    return value === undefined ? global : { ...global, initial: [wrap(value, global.type)] };
  });
}

function equalitiesIn(condition: Expression): [name: string, value: bigint][] {
  if (condition.kind === 'logical' && condition.operator === '&&')
    return [condition.left, condition.right].flatMap(equalitiesIn);
  if (condition.kind !== 'binary' || condition.operator !== '==' || condition.right.kind !== 'constant') return [];
  let { left } = condition;
  while (left.kind === 'convert' && left.type.bits >= left.operand.type.bits) left = left.operand;
  return left.kind === 'read' ? [[left.variable.name, condition.right.value]] : [];
}
