// Finds the functions that access memory by another type than it has, or at a place that the type's alignment rules out.
import { knownObject } from '../../../ir/build';
import type { Field } from '../../../ir/memory';
import { fieldsReached } from '../../../ir/points-to/footprint';
import { isAligned } from '../../../ir/points-to/strided-interval';
import { lookup, memoize } from '../../../support/lookup';
import type { CFunction } from '../lower/function';
import type { World } from '../lower/world';
import type { CObject } from '../objects/object';
import { alignmentOf, BYTE, innermostElement, isSameRecord, rankOf, type CType, type RecordType } from '../types/ctype';
import { holds } from '../types/padding';
import type { Uses } from './uses';

/** What the scope says of them. */
export function aliasingIn(world: World, uses: Uses): string[] {
  const [punning, misaligned] = [new Set<string>(), new Set<string>()];
  const types = new EffectiveTypes();
  for (const owner of world.reached) {
    world.poll?.();
    for (const effect of owner.lowered?.code.order.effects ?? []) {
      if (!('address' in effect) || !effect.scalar || effect.scalar.size === 1) continue;
      const { address, scalar, size } = effect;
      const alignment = address.isPacked ? 1 : alignmentOf(scalar, owner.nameAt);
      const isDirect = knownObject(address.pointer) !== undefined;
      for (const [object, offsets] of uses.targetsOf(owner, address.pointer)) {
        const isOnHeap = object.isDynamic && object.owner === undefined;
        if (!isAligned(offsets, 0, alignment) || (!isOnHeap && (object.alignment ?? 1) < alignment))
          misaligned.add(owner.name);
        const fields = fieldsReached(object, offsets, size);
        if (!types.admit(lookup(world.objects, object.number), fields, scalar, isDirect)) punning.add(owner.name);
      }
    }
    if (viewsAnotherRecord(world, uses, owner)) punning.add(owner.name);
  }
  return [
    ...(punning.size > 0 ? [`-fno-strict-aliasing for ${[...punning].join(', ')}`] : []),
    ...(misaligned.size > 0 ? [`misaligned access works in ${[...misaligned].join(', ')}`] : []),
  ];
}

/** A field has the type that it is declared with. A union, padding and plain bytes take that of their first access. */
class EffectiveTypes {
  private readonly taken = new Map<Field, string>();
  private readonly classes = new Map<CType, string>();

  /** Whether the access fits one of the fields that it may reach. */
  admit({ layout }: CObject, fields: readonly Field[], scalar: CType, isDirect: boolean): boolean {
    const own = this.classOf(scalar);
    const fits = (field: Field): boolean => {
      const declared = layout.origins.get(field)?.type ?? BYTE;
      if (declared !== BYTE) return this.classOf(declared) === own;
      // A compiler sees for itself that accesses to one named variable overlap.
      return isDirect || fields.some((other) => other !== field) || memoize(this.taken, field, () => own) === own;
    };
    return fields.length === 0 || fields.some(fits);
  }

  private classOf(type: CType): string {
    return memoize(this.classes, type, () => aliasClassOf(type));
  }
}

/** The same for types that may stand for each other. A sign counts only behind a pointer. */
function aliasClassOf(type: CType, isInner = false): string {
  if (type.kind === 'pointer' || type.kind === 'array')
    return `${type.kind} ${aliasClassOf('to' in type ? type.to : type.of, true)}`;
  if (type.kind === 'integer' && !isInner) return `integer ${type.size} ${rankOf(type.name)}`;
  return 'name' in type ? type.name : type.kind;
}

function viewsAnotherRecord(world: World, uses: Uses, owner: CFunction): boolean {
  const seen = new Map<RecordType['layout'], Set<number>>();
  return (owner.lowered?.code.order.views ?? []).some(({ address, type }) => {
    const objects = memoize(seen, type.layout, () => new Set());
    return uses.targetsOf(owner, address.pointer).some(([{ number }]) => {
      if (objects.has(number)) return false;
      objects.add(number);
      return isOtherRecord(lookup(world.objects, number), type);
    });
  });
}

function isOtherRecord({ type, declaredAt, isDynamic }: CObject, viewed: RecordType): boolean {
  const isViewed = (part: CType): boolean => part.kind === 'record' && isSameRecord(part, viewed, declaredAt);
  return !isDynamic && innermostElement(type) !== BYTE && !holds(type, isViewed, declaredAt);
}
