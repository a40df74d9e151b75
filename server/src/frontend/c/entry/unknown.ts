import type { World } from '../lower/world';
import type { Part } from '../memory/object';
import { startOf } from '../memory/targets';
import { BYTE } from '../types/ctype';

/**
 * For a pointer among the inputs that cannot be read. It can still be overwritten or copied, and an observer sees whether
 * it was, so it starts at a stand-in for its memory, with a value that no other pointer has.
 */
export function leaveUnknown(world: World, pointer: Part, reason: string): void {
  const { owner, shape } = pointer;
  const { length = 1 } = shape;
  const name = `*${pointer.nameUnder(owner.globalName)}`;
  const standIn = world.newObject(name, { kind: 'array', of: BYTE, length }, owner.declaredAt);
  standIn.unusableBecause = reason;
  for (const part of standIn.parts) {
    part.isInput = true;
    part.level = pointer.pointeeLevel;
  }
  for (let index = 0; index < length; index++) {
    pointer.setInitial('object', index, BigInt(standIn.number));
    pointer.setInitial('value', index, BigInt(index));
  }
  world.include(pointer.pointsTo, startOf(standIn));
}
