// What is wrong with an access, in the one order and wording that the interpreter and the encoding share.
import { plural } from '../support/wording';
import { describeObject, isOnHeap } from './dynamic';
import type { MemoryObject } from './memory';
import type { Obstacle, Policy } from './program';

export interface AccessProblem {
  readonly reason: Obstacle;
  readonly message: string;
  /** Set for a mistake in the text, which a compiler would refuse too. */
  readonly isMistake?: boolean;
  /** Set if only a size that the policy leaves out is in the way. */
  readonly lacksSize?: boolean;
  /** Of an access outside its object: that object, and how many bytes it would need. */
  readonly reach?: { readonly object: MemoryObject; readonly bytes: number };
}

export const NULL_ACCESS: AccessProblem = { reason: 'fault', message: 'a null pointer is followed' };

export const POINTER_AS_BYTES = unsupported('treating a pointer as bytes is not supported');
export const MIXED_POINTER = unsupported('only some bytes of this pointer were overwritten, which is not supported');
export const ENDED_ADDRESS = unsupported('the address of an object that has ended is not supported');
export const FORGED_POINTER = unsupported('following a pointer that was made from an integer is not supported');
export const NOT_A_BOOL = unsupported('a bool that is neither 0 nor 1 is not supported');

export function unsupported(message: string): AccessProblem {
  return { reason: 'unsupported', message };
}

export function undefinedBehaviour(
  { ignoresUndefined }: Pick<Policy, 'ignoresUndefined'>,
  message: string,
): AccessProblem {
  return { reason: ignoresUndefined ? 'fault' : 'undefined', message };
}

/** `ended` is the object that the pointer had, if it is known. */
export function danglingAccess(policy: Policy, ended?: MemoryObject): AccessProblem {
  if (!ended) return undefinedBehaviour(policy, 'this pointer points to no object');
  return undefinedBehaviour(
    policy,
    `${describeObject(ended)} is used after ${isOnHeap(ended) ? 'it is freed' : 'its end'}`,
  );
}

/** For a `destroy` of anything but the start of a live instance on the heap. */
export function badFree(policy: Policy, object?: MemoryObject, hasEnded = false): AccessProblem {
  if (!object) return undefinedBehaviour(policy, 'this frees a pointer to no object');
  const name = describeObject(object);
  if (!isOnHeap(object)) return undefinedBehaviour(policy, `this frees ${name}, which is not on the heap`);
  return undefinedBehaviour(
    policy,
    hasEnded ? `${name} is freed twice` : `this frees a pointer that is not to the start of ${name}`,
  );
}

/** What is wrong with every access of this kind to an object that is alive. It is checked before the range is. */
export function accessProblem(policy: Policy, object: MemoryObject, isWrite: boolean): AccessProblem | undefined {
  if (object.refusal !== undefined) return unsupported(object.refusal);
  if (isWrite && object.isReadOnly)
    return undefinedBehaviour(policy, `'${object.shortName}' is a constant, but is written`);
  return undefined;
}

/** For a range that is not wholly inside its object. If this is `undefined` and the access is a read, the run goes on. */
export function outsideAccess(policy: Policy, object: MemoryObject, isSizeKnown: boolean): AccessProblem {
  const { size, advice, hasGuessedSize } = object;
  const message = `this access is outside the ${plural(size, 'byte')} of ${describeObject(object)}${advice ? ` (${advice})` : ''}`;
  return hasGuessedSize && !isSizeKnown
    ? { ...unsupported(message), lacksSize: true }
    : undefinedBehaviour(policy, message);
}
