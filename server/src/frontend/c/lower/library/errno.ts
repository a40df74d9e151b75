import { binary, constant, convert } from '../../../../ir/build';
import type { Expression } from '../../../../ir/expression';
import { OFFSET, U8 } from '../../../../ir/types';
import { memoize } from '../../../../support/lookup';
import type { CObject } from '../../objects/object';
import { ERROR_NUMBERS } from '../../preprocess/error-numbers';
import { INT } from '../../types/ctype';
import { startOf, type Address } from '../value';
import type { Expansion } from './expansion';
import { LibraryState } from './state';

function errnoObject({ world, at }: Expansion): CObject {
  return memoize(LibraryState.of(world).objects, 'errno', () => {
    const object = world.newObject('errno', INT, at);
    object.isInternal = true;
    return object;
  });
}

/** Once the program or the policy names it, it is an input like any other global. */
export function errnoAddress(call: Expansion): Address {
  const object = errnoObject(call);
  if (object.isInternal) call.world.inputs.add(object, { path: ['errno'], role: 'global', start: 'any' });
  object.isInternal = false;
  LibraryState.of(call.world).habits.add('uses errno');
  return startOf(object);
}

export function setErrno(call: Expansion, error: keyof typeof ERROR_NUMBERS | Expression): void {
  const value = typeof error === 'string' ? constant(ERROR_NUMBERS[error], INT.scalar) : error;
  const { policy, inputs } = call.world;
  const isInPolicy = policy.levels.some(({ path }) => path[0] === 'errno') && !inputs.roots.has('errno');
  call.store(isInPolicy ? errnoAddress(call) : startOf(errnoObject(call)), value, INT);
}

/** Gives -1, and any `errno`, where it fails. */
export function unlessFailing(call: Expansion, fails: Expression, work: () => Expression): Expression {
  const result = call.register(constant(-1, OFFSET));
  call.when(
    fails,
    () => setErrno(call, binary(convert(call.draw(`errno of ${call.title}, less 1`, U8), INT.scalar), '+', 1)),
    () => result.set(work()),
  );
  return result.value;
}

/** For a call whose result is not used. Only `errno` can tell that it failed, so most programs need no such case. */
export function mayFailUnnoticed(call: Expansion): void {
  const { habits, foreseen } = LibraryState.of(call.world);
  habits.add('ignores failure');
  if (foreseen.has('uses errno') || call.world.policy.levels.some(({ path }) => path[0] === 'errno'))
    unlessFailing(call, call.fails(), () => constant(0, OFFSET));
}
