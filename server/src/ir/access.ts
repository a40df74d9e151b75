// What is wrong with an access, in the one order and wording that the interpreter and the encoding share.
import { plural } from '../support/wording';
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
  const message = ended ? `'${ended.shortName}' is used after its end` : 'this pointer points to no object';
  return undefinedBehaviour(policy, message);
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
  const { shortName, size, advice, hasGuessedSize } = object;
  const message = `this access is outside the ${plural(size, 'byte')} of '${shortName}'${advice ? ` (${advice})` : ''}`;
  return hasGuessedSize && !isSizeKnown
    ? { ...unsupported(message), lacksSize: true }
    : undefinedBehaviour(policy, message);
}
