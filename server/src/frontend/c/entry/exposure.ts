import type { Expression } from '../../../ir/expression';
import { lookup } from '../../../support/lookup';
import type { Span } from '../../../support/source';
import { binary, constant, read } from '../lower/build';
import type { Code } from '../lower/code';
import type { World } from '../lower/world';
import { OFFSET, PARTLY_CLEARED, type MemoryObject, type Part } from '../memory/object';
import { endOf } from '../memory/parts';
import { orRefusal, Refusal } from '../refusal';
import { innermostElement, sizeOfType, type PointerType } from '../types/ctype';

/** A pointer with an offset from `first` to `last` hands on `part`, which its observer may not see. */
interface Exposure {
  readonly part: Part;
  readonly first: number;
  readonly last: number;
}

/**
 * Whoever is handed a pointer can follow it, but only the pointer itself is compared. So this ends `main` with a refusal
 * of the runs that leave an observed pointer aimed at memory that its observer may not see.
 */
export function requireNothingExposed({ inputs, policy }: World, code: Code, at: Span): void {
  const { levels, atOrBelow } = policy.lattice;
  const isObserved = (level: string | undefined): level is string => level !== undefined && level !== levels.at(-1);
  for (const pointer of inputs.all.flatMap(({ object }) => object.parts)) {
    const { shape, pointeeLevel: level, owner } = pointer;
    if (shape.type.kind !== 'pointer' || !pointer.isWritten) continue;
    const targets = [...pointer.pointsTo.targets.keys()];
    const elements = Array.from({ length: shape.length ?? 1 }, (_, element): Expression[] => {
      const index = shape.length === undefined ? undefined : constant(element, OFFSET);
      return (['object', 'value'] as const).map((role) => read(code.variableOf(pointer, role), code.site(at), index));
    });
    // What is left of such a pointer is not kept, so it cannot be compared.
    const marker = targets.find(({ unusableBecause }) => unusableBecause === PARTLY_CLEARED);
    if (marker && isObserved(pointer.level))
      for (const [object] of elements)
        code.require(binary(object, '!=', marker.number), 'unsupported', PARTLY_CLEARED, at);
    if (!isObserved(level)) continue;
    for (const target of targets) {
      for (const { part, first, last } of exposuresIn(target, shape.type, lookup(atOrBelow, level), at)) {
        const message = `'${pointer.nameUnder(owner.name)}' is ${level}, but is left pointing to '${part.nameUnder(target.name)}', which is not: give the two one level`;
        for (const [object, offset] of elements) {
          const isBeside = binary(binary(offset, '<', first), '|', binary(offset, '>', last));
          code.require(binary(binary(object, '!=', target.number), '|', isBeside), 'unsupported', message, at);
        }
      }
    }
  }
}

/** A struct with a field that is seen may be handed on whole: the policy has said who sees which. */
function exposuresIn(target: MemoryObject, { to }: PointerType, seen: ReadonlySet<string>, at: Span): Exposure[] {
  const isRecord = innermostElement(to).kind === 'record';
  const measured = orRefusal(() => sizeOfType(to, at));
  const size = Math.max(1, measured instanceof Refusal ? (isRecord ? target.size : 1) : measured);
  const isSeen = (level: string | undefined): boolean => level !== undefined && seen.has(level);
  const excuses = target.parts.filter(({ level, shape }) => isRecord && isSeen(level) && shape.raw !== 'padding');
  return target.parts
    .filter((part) => !isSeen(part.pointeeLevel ?? part.level) && !excuses.includes(part) && mayVary(part, new Set()))
    .map((part) => {
      const { offset } = part.shape;
      const before = excuses.findLast(({ shape }) => shape.offset < offset);
      const after = excuses.find(({ shape }) => shape.offset > offset);
      return {
        part,
        first: Math.max(offset - size + 1, before ? endOf(before.shape) : -Infinity),
        last: Math.min(endOf(part.shape) - 1, after ? after.shape.offset - size : Infinity),
      };
    })
    .filter(({ first, last }) => first <= last);
}

/** A table of constant strings holds no secret. */
function mayVary(part: Part, visited: Set<Part>): boolean {
  if (visited.has(part)) return false;
  visited.add(part);
  const reached = [...part.pointsTo.targets.keys()].flatMap(({ parts }) => parts);
  return part.isInput || part.isWritten || reached.some((each) => mayVary(each, visited));
}
