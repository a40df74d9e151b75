// Which variables and bytes the effects of C code may touch.
import { knownObject } from '../../../ir/build';
import type { Expression, Variable } from '../../../ir/expression';
import { MAX_BYTES } from '../../../ir/extent';
import type { Field, MemoryObject } from '../../../ir/memory';
import { PointsTo } from '../../../ir/points-to/analysis';
import { fieldsReached } from '../../../ir/points-to/footprint';
import { onlyValue, type StridedInterval } from '../../../ir/points-to/strided-interval';
import { isRealStop, type Program } from '../../../ir/program';
import { lookup, memoize } from '../../../support/lookup';
import type { CFunction } from '../lower/function';
import type { Effect, MemoryEffect } from '../lower/order';
import type { World } from '../lower/world';

/** The use of a variable, or of some bytes of a field. */
export interface Use {
  readonly place: Variable | Field;
  readonly object?: MemoryObject;
  readonly first: number;
  readonly last: number;
  readonly isWrite: boolean;
}

export class Uses {
  private readonly own = new Map<CFunction, Use[]>();
  private readonly ofCalls = new Map<CFunction, Use[]>();
  private writers?: ReadonlySet<CFunction>;
  private aborters?: ReadonlySet<CFunction>;

  constructor(
    private readonly world: World,
    private readonly program: Program,
  ) {}

  mayWriteMemory(effect: Effect): boolean {
    if (!('callee' in effect)) return 'address' in effect && effect.isWrite;
    return (this.writers ??= writersIn(this.world)).has(effect.callee);
  }

  mayAbort(effect: Effect): boolean {
    if (!('callee' in effect)) return isAbort(effect);
    return (this.aborters ??= callersOf(this.world, (each) => effectsOf(each).some(isAbort))).has(effect.callee);
  }

  of(owner: CFunction, effect: Effect, withMemory: boolean): Use[] {
    if ('variable' in effect) return [{ place: effect.variable, first: 0, last: 0, isWrite: effect.isWrite }];
    if (!withMemory || 'stop' in effect) return [];
    if (!('callee' in effect)) return this.ofAccess(owner, effect);
    return memoize(this.ofCalls, effect.callee, () => this.ofCall(effect.callee));
  }

  /** Structs that are handed over, and results, are in memory of their own, which is left out. */
  targetsOf({ procedureName }: CFunction, pointer: Expression): [MemoryObject, StridedInterval][] {
    const pointsTo = PointsTo.of(this.program, this.world.poll);
    return pointsTo
      .objectsIn(pointsTo.targetsOf(lookup(this.program.procedures, procedureName), pointer))
      .filter(([{ isInternal, number }]) => !isInternal && number !== this.world.inputs.result?.number);
  }

  /** An index is taken to stay inside the array of a struct that it picks from. One that does not breaks a `presume`. */
  private ofAccess(owner: CFunction, { address: { pointer, array }, size, isWrite }: MemoryEffect): Use[] {
    const pointsTo = PointsTo.of(this.program, this.world.poll);
    const procedure = lookup(this.program.procedures, owner.procedureName);
    const starts = array && pointsTo.targetsOf(procedure, array.start);
    return this.targetsOf(owner, pointer).flatMap(([object, exact]) => {
      const start = onlyValue(exact) === undefined || size === Infinity ? starts?.get(object.number) : undefined;
      const longest = Math.min(size, object.extent ? Number(MAX_BYTES) : object.size);
      const [offsets, length] = start && array && !object.extent ? [start, array.size] : [exact, longest];
      const [first, last] = [offsets.low, offsets.high + length - 1];
      return fieldsReached(object, offsets, length).map((place) => ({ place, object, first, last, isWrite }));
    });
  }

  /** All that a call may touch, but for the variables of the calls that it makes itself. Recursion may reach its callers'. */
  private ofCall(callee: CFunction): Use[] {
    const called = new Set([callee]);
    for (const { callees } of called) for (const each of callees) called.add(each);
    const names = new Set([...called].map(({ procedureName }) => procedureName));
    const all = [...called].flatMap((each) =>
      memoize(this.own, each, () =>
        merged(effectsOf(each).flatMap((effect) => ('address' in effect ? this.ofAccess(each, effect) : []))),
      ),
    );
    const isRecursive = [...called].some(({ callees }) => callees.has(callee));
    const { escaping } = PointsTo.of(this.program, this.world.poll);
    const isShared = ({ owner, number }: MemoryObject): boolean =>
      owner === undefined || !names.has(owner) || (isRecursive && escaping.has(number));
    return merged(all.filter(({ object }) => !object || isShared(object)));
  }
}

/** The functions whose calls may write memory other than the variables of those calls. */
function writersIn(world: World): Set<CFunction> {
  return callersOf(world, (each) => {
    const isOutside = ({ address }: MemoryEffect): boolean =>
      world.objects.get(knownObject(address.pointer) ?? -1)?.owner !== each.procedureName;
    return effectsOf(each).some((effect) => 'address' in effect && effect.isWrite && isOutside(effect));
  });
}

/** The functions that match, and all that lead to them. */
function callersOf({ reached }: World, matches: (each: CFunction) => boolean): Set<CFunction> {
  const found = new Set([...reached].filter(matches));
  const callers = new Map<CFunction, CFunction[]>();
  for (const each of reached) for (const callee of each.callees) memoize(callers, callee, () => []).push(each);
  for (const callee of found) for (const caller of callers.get(callee) ?? []) found.add(caller);
  return found;
}

function effectsOf({ lowered }: CFunction): readonly Effect[] {
  return lowered?.code.order.effects ?? [];
}

function isAbort(effect: Effect): boolean {
  return 'stop' in effect && isRealStop(effect.stop);
}

/** At most one read and one write of each place. */
function merged(uses: readonly Use[]): Use[] {
  const [reads, writes] = [new Map<Use['place'], Use>(), new Map<Use['place'], Use>()];
  for (const use of uses) {
    const kept = use.isWrite ? writes : reads;
    const { first, last } = kept.get(use.place) ?? use;
    kept.set(use.place, { ...use, first: Math.min(first, use.first), last: Math.max(last, use.last) });
  }
  return [...reads.values(), ...writes.values()];
}

export function nameOfUse({ place, object }: Use): string {
  return 'suffix' in place ? `${object?.shortName}${place.suffix}` : place.name;
}
