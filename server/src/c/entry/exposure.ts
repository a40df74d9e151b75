import { lookup } from '../../program/lookup';
import type { Span } from '../../program/source';
import { binary, constant, read } from '../lower/build';
import type { Code } from '../lower/code';
import type { World } from '../lower/world';
import { OFFSET, type MemoryObject, type Part } from '../memory/object';
import { endOf } from '../memory/parts';
import { innermostElement, type PointerType } from '../types/ctype';

/**
 * Whoever is handed a pointer can follow it, but only the pointer itself is compared. So this ends `main` with a refusal
 * of the runs that leave an observed pointer aimed at memory that its observer may not see.
 */
export function requireNothingExposed({ inputs, policy }: World, code: Code, at: Span): void {
  const { levels, atOrBelow } = policy.lattice;
  for (const pointer of inputs.all.flatMap(({ object }) => object.parts)) {
    const { shape, pointeeLevel: level, owner } = pointer;
    if (shape.type.kind !== 'pointer' || !pointer.isWritten || !level || level === levels.at(-1)) continue;
    for (const target of pointer.pointsTo.targets.keys()) {
      for (const part of hiddenParts(target, shape.type, lookup(atOrBelow, level))) {
        const message = `'${pointer.nameUnder(owner.name)}' is ${level}, but is left pointing to '${part.nameUnder(target.name)}', which is not: give the two one level`;
        for (let element = 0; element < (shape.length ?? 1); element++) {
          const index = shape.length === undefined ? undefined : constant(element, OFFSET);
          const [object, offset] = (['object', 'value'] as const).map((role) =>
            read(code.variableOf(pointer, role), code.site(at), index),
          );
          const isBeside = binary(binary(offset, '<', part.shape.offset), '|', binary(offset, '>=', endOf(part.shape)));
          code.require(binary(binary(object, '!=', target.number), '|', isBeside), 'unsupported', message, at);
        }
      }
    }
  }
}

/** A struct with fields of several levels may be handed on whole: the policy has said who sees which. */
function hiddenParts({ parts }: MemoryObject, { to }: PointerType, seen: ReadonlySet<string>): Part[] {
  const isSeen = ({ level }: Part): boolean => level !== undefined && seen.has(level);
  if (innermostElement(to).kind === 'record' && parts.some(isSeen)) return [];
  return parts.filter((part) => !isSeen(part) && mayVary(part, new Set()));
}

/** A table of constant strings holds no secret. */
function mayVary(part: Part, visited: Set<Part>): boolean {
  if (visited.has(part)) return false;
  visited.add(part);
  const reached = [...part.pointsTo.targets.keys()].flatMap(({ parts }) => parts);
  return part.isInput || part.isWritten || reached.some((each) => mayVary(each, visited));
}
