// A struct that is passed, returned or held in an expression may lie in memory that no C code can wipe.
import type { Context } from './context';
import { LibraryState } from './library/state';

export function noteStructTemporary({ world, code }: Context): void {
  if (world.policy.erases && code.purpose === 'run')
    LibraryState.of(world).trusted.add('no secret stays in a temporary copy of a struct');
}
