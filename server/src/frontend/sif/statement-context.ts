import type { ScalarType } from '../../ir/types';
import type { Unit } from './unit';

/** Where a statement stands. */
export interface StatementSurroundings {
  readonly unit: Unit;
  readonly procedure: string;
  readonly result: ScalarType | undefined;
  readonly loop: { hasBreak: boolean } | undefined;
  /** The number of statements around it. Braces around a body do not count. */
  readonly depth: number;
}

export function inner(context: StatementSurroundings, loop = context.loop): StatementSurroundings {
  return { unit: context.unit, procedure: context.procedure, result: context.result, loop, depth: context.depth + 1 };
}
