// Which procedures mean the same in two versions of a program. Objects are compared by name and shape, since an edit
// elsewhere may number them anew.
import type { Expression } from '../../../ir/expression';
import type { MemoryObject } from '../../../ir/memory';
import { OverflowFlow } from '../../../ir/presumptions/overflow-flow';
import type { Program } from '../../../ir/program';
import { memoize } from '../../../support/lookup';

/** They say only where things are in the text, and what to tell the user. */
const IMMATERIAL = new Set(['site', 'targetSite', 'span', 'sites', 'origin', 'message']);

const shapes = new WeakMap<MemoryObject, string>();

/** All that an access can find out about an object, but for what it holds. */
export function shapeOf(object: MemoryObject): string {
  return memoize(shapes, object, () => {
    const { size, parts, padding, isDynamic, alignment, pointerType, isReadOnly, hasGuessedSize } = object;
    const flags = [object.owner, object.extent, object.refusal, object.unknownBecause].map(
      (each) => each !== undefined,
    );
    return JSON.stringify([size, parts, padding, isDynamic, alignment, pointerType, isReadOnly, hasGuessedSize, flags]);
  });
}

/** Those of the named procedures that are the same in both, as is all that they call. */
export function unchangedAmong(names: Iterable<string>, old: Program, latest: Program): Set<string> {
  const comparison = new Comparison(old, latest);
  const reached = new Set(names);
  const changed = new Set<string>();
  const callers = new Map<string, string[]>();
  for (const name of reached) {
    comparison.callees.clear();
    if (!comparison.isSame(old.procedures.get(name), latest.procedures.get(name))) changed.add(name);
    for (const callee of comparison.callees) {
      reached.add(callee);
      memoize(callers, callee, () => []).push(name);
    }
  }
  for (const name of changed) for (const caller of callers.get(name) ?? []) changed.add(caller);
  return new Set([...reached].filter((name) => !changed.has(name)));
}

class Comparison {
  readonly callees = new Set<string>();
  private readonly watched: readonly ReadonlySet<Expression>[];

  constructor(
    private readonly old: Program,
    private readonly latest: Program,
  ) {
    this.watched = [old, latest].map((program) => OverflowFlow.of(program).watched);
  }

  /** For parts of procedures, which are plain data. */
  isSame(first: unknown, second: unknown): boolean {
    if (typeof first !== 'object' || typeof second !== 'object' || !first || !second) return first === second;
    if (Array.isArray(first))
      return (
        Array.isArray(second) &&
        first.length === second.length &&
        first.every((part, at) => this.isSame(part, second[at]))
      );
    const [one, other] = [first, second] as Record<string, unknown>[];
    if (this.watched[0].has(first as Expression) !== this.watched[1].has(second as Expression)) return false;
    for (const key in one) if (!IMMATERIAL.has(key) && !this.isSameAt(key, one[key], other[key])) return false;
    for (const key in other) if (!(key in one) && other[key] !== undefined) return false;
    return true;
  }

  private isSameAt(key: string, first: unknown, second: unknown): boolean {
    const { old, latest } = this;
    if (key === 'object' && typeof first === 'number' && typeof second === 'number') {
      const [one, other] = [old.objects?.get(first), latest.objects?.get(second)];
      return one !== undefined && one.name === other?.name && shapeOf(one) === shapeOf(other);
    }
    if (
      key === 'stream' &&
      typeof first === 'string' &&
      !this.isSame(old.streams?.get(first), latest.streams?.get(first))
    )
      return false;
    if (key === 'callee' && typeof first === 'string') this.callees.add(first);
    return this.isSame(first, second);
  }
}
