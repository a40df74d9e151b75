// What C code promises an optimiser. Code is checked as it is written, which is how it runs only if it keeps them.
import { knownObject } from '../../../ir/build';
import { memoize } from '../../../support/lookup';
import { isNoReturn, PROMISES } from '../attribute-names';
import type { CFunction } from '../lower/function';
import { LibraryState } from '../lower/library/state';
import type { MemoryEffect } from '../lower/order';
import { isStatic } from '../lower/replaceable';
import type { World } from '../lower/world';
import type { CObject } from '../objects/object';
import { refuse } from '../refusal';
import { BYTE, innermostElement, isSameRecord, rankOf, type CType, type RecordType } from '../types/ctype';
import { holds } from '../types/padding';
import { nameOfUse, type Use, type Uses } from './uses';

/** A compiler may drop a call of such a function. */
const WITHOUT_EFFECTS = ['pure', 'const'];

/** Refuses a promise that is plainly broken, and words the others, which are taken on trust. */
export function promisesIn(world: World, uses: Uses): string[] {
  const makers = new Map<string, string[]>();
  const punned = new Set<string>();
  const firstTypes = new Map<Use['place'], string>();
  for (const owner of world.reached) {
    world.poll?.();
    const accesses = (owner.lowered?.code.order.effects ?? []).filter((effect) => 'address' in effect);
    const promises = promisesOf(world, owner);
    for (const promise of promises) makers.set(promise, [...(makers.get(promise) ?? []), owner.name]);
    const purity = WITHOUT_EFFECTS.find((promise) => promises.has(promise));
    for (const access of accesses) {
      const isChecked = purity && access.isWrite && knownObject(access.address.pointer) === undefined;
      if (!isChecked && (access.scalar?.size ?? 1) === 1) continue;
      const touched = uses.of(owner, access, true);
      if (isChecked && touched.length > 0 && touched.every(({ object }) => object?.owner !== owner.procedureName))
        refuse(
          owner.nameAt,
          `'${owner.name}' is declared '${purity}', but writes '${nameOfUse(touched[0])}', so a compiler may drop its calls`,
        );
      const isPunnedIn = ({ object }: Use): boolean =>
        touched.every((use) => use.object !== object || isPunned(world, access, use));
      // A compiler sees for itself that accesses to one named variable overlap.
      const isIndirect = knownObject(access.address.pointer) === undefined;
      const isAsAnother = ({ place, object }: Use): boolean => {
        const declared = 'suffix' in place && world.objects.get(object?.number ?? -1)?.layout.origins.get(place)?.type;
        if (
          !access.scalar ||
          access.scalar.size === 1 ||
          touched.some((use) => use.object === object && use.place !== place)
        )
          return false;
        const own = aliasClassOf(access.scalar);
        if (declared && declared.kind === 'pointer') return aliasClassOf(declared) !== own;
        return isIndirect && memoize(firstTypes, place, () => own) !== own;
      };
      if (touched.some((use) => isPunnedIn(use) || isAsAnother(use))) punned.add(owner.name);
    }
    for (const { address, type } of owner.lowered?.code.order.views ?? []) {
      const objects = uses
        .of(owner, { address, size: 1, isWrite: false }, true)
        .flatMap(({ object }) => world.objects.get(object?.number ?? -1) ?? []);
      if (objects.some((object) => isOtherRecord(object, type))) punned.add(owner.name);
    }
  }
  checkCallbacks(world, uses);
  return [
    ...LibraryState.of(world).trusted,
    ...world.assumed,
    ...world.files.linkedWeakNames.map((name) => `weak ${name} is not replaced`),
    ...[...makers].map(([promise, names]) => `${promise} holds in ${names.join(', ')}`),
    ...(world.policy.trustsWrapping ||
    [...world.reached].some(({ lowered, file }) => lowered?.code.mayOverflow && !file.preprocessed.wrapsOnOverflow)
      ? ['-fwrapv']
      : []),
    ...(punned.size > 0 ? [`-fno-strict-aliasing for ${[...punned].join(', ')}`] : []),
  ];
}

/** How often `qsort` compares, and in which order, is the library's own affair. */
function checkCallbacks(world: World, uses: Uses): void {
  for (const [at, { name, owner, effects }] of LibraryState.of(world).callbacks) {
    const written = effects.flatMap((effect) => uses.of(owner, effect, true)).find(({ isWrite }) => isWrite);
    if (written)
      refuse(
        at,
        `the comparison writes '${nameOfUse(written)}', which then hangs on the algorithm that '${name}' uses`,
      );
  }
}

/** A caller's file may promise what the definition's does not. */
function promisesOf({ files }: World, { name, file }: CFunction): Set<string> {
  const sharing = isStatic(file.unit, name) ? [file] : files.all.filter(({ unit }) => !isStatic(unit, name));
  const attributes = sharing.flatMap(({ unit }) =>
    unit.itemsDeclaring(name).flatMap((item) => unit.attributesIn(item)),
  );
  return new Set(attributes.map((each) => each.name).filter((each) => PROMISES.has(each) && !isNoReturn(each)));
}

/** Whether an integer of another type lies there, but for its sign. A union, padding and what a `void *` points to have no one type. */
function isPunned({ objects }: World, { scalar }: MemoryEffect, { object, place }: Use): boolean {
  const type = 'suffix' in place && objects.get(object?.number ?? -1)?.layout.origins.get(place)?.type;
  if (!scalar || scalar.size === 1 || !type || type === BYTE || type.kind !== 'integer') return false;
  return scalar.kind !== 'integer' || type.size !== scalar.size || rankOf(type.name) !== rankOf(scalar.name);
}

/** The same for types that may stand for each other. A sign counts only behind a pointer. */
function aliasClassOf(type: CType, isInner = false): string {
  if (type.kind === 'pointer' || type.kind === 'array')
    return `${type.kind} ${aliasClassOf('to' in type ? type.to : type.of, true)}`;
  if (type.kind === 'integer' && !isInner) return `integer ${rankOf(type.name)}`;
  return 'name' in type ? type.name : type.kind;
}

function isOtherRecord({ type, declaredAt, isDynamic }: CObject, viewed: RecordType): boolean {
  const isViewed = (part: CType): boolean => part.kind === 'record' && isSameRecord(part, viewed, declaredAt);
  return !isDynamic && innermostElement(type) !== BYTE && !holds(type, isViewed, declaredAt);
}
