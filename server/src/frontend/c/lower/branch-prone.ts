// Operations that have no branch in C, but for which compilers are known to emit one, as gcc does at -O0.
import { known } from '../../../ir/build';
import type { Expression } from '../../../ir/expression';
import type { Context } from './context';
import { LibraryState } from './library/state';

export function noteBranchProne({ world, code }: Context, operation: string, operands: readonly Expression[]): void {
  if (world.policy.property === 'ct' && code.purpose === 'run' && operands.some((each) => known(each) === undefined))
    LibraryState.of(world).trusted.add(`${operation} is compiled to constant-time code`);
}
