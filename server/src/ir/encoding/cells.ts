// The finite variables that stand for memory. Each field has up to three, its planes, with an element for each of its own.
import { lookup, memoize } from '../../support/lookup';
import { pointerTypeIn } from '../addresses';
import type { Builder } from '../builder';
import { isStatic } from '../dynamic';
import type { Variable } from '../expression';
import { globalName, offsetsOf, residencesOf } from '../fields';
import type { Field, MemoryObject } from '../memory';
import type { PointsTo } from '../points-to/analysis';
import type { Global, Program } from '../program';
import { bytesOf, isPointer, offsetType, readBytes, unsignedType, type ScalarType } from '../types';

/** A byte has its `data`, the object of the pointer that it is part of among the `tags`, and a flag if it is `unset`. */
export const BITS_PER_BYTE = { data: 8, tags: 16, unset: 1 } as const;

export type Plane = keyof typeof BITS_PER_BYTE;

export const PLANES: readonly Plane[] = ['data', 'tags', 'unset'];

/** The type of a plane's share of so many bytes. */
export function planeType(plane: Plane, bytes: number): ScalarType {
  return unsignedType(BITS_PER_BYTE[plane] * bytes);
}

export class Cells {
  /** Those that the program did not have. */
  readonly added: Global[] = [];
  private readonly given: ReadonlyMap<string, Global>;
  private readonly variables = new Map<Field, Map<Plane, Variable>>();
  private readonly counters = new Map<string, Variable>();

  constructor(
    private readonly program: Program,
    private readonly pointsTo: PointsTo,
  ) {
    this.given = new Map(program.globals.map((global) => [global.name, global]));
  }

  /** A plane that a field lacks is all zeros. */
  has(object: MemoryObject, field: Field, plane: Plane): boolean {
    const { targets, mayBeUnset } = this.pointsTo.contentsOf(object, field);
    return plane === 'data' || (plane === 'tags' ? targets.size > 0 : mayBeUnset);
  }

  /** Whether its variables are locals of its procedure. */
  isLocal({ owner, number }: MemoryObject): boolean {
    return owner !== undefined && !this.pointsTo.escaping.has(number);
  }

  /** `code` is that of the procedure that uses it. */
  variableOf(code: Builder, object: MemoryObject, field: Field, plane: Plane): Variable {
    const planes = memoize(this.variables, field, () => new Map<Plane, Variable>());
    return memoize(planes, plane, () => this.create(code, object, field, plane));
  }

  /** The value of an element that never changes, and is no input. */
  constantAt(object: MemoryObject, field: Field, plane: Plane, element: number): bigint | undefined {
    if (!isStatic(object) || this.pointsTo.contentsOf(object, field).isWritten) return undefined;
    if (field.isGlobal && plane === 'data') return this.residentOf(object, field).initial?.[element];
    return initialValue(object, field, plane, offsetsOf(object, field)(element));
  }

  /** An input of the program, if it has this one. */
  input(name: string): Variable | undefined {
    const global = this.given.get(name);
    return global && reference(global);
  }

  /** A global for the encoding's own use, which starts at 0. */
  internal(name: string, type: ScalarType, { span }: Pick<Global, 'span'>): Variable {
    return memoize(this.counters, name, () => this.add({ name, type, isInternal: true }, [0n], span));
  }

  private create(code: Builder, object: MemoryObject, field: Field, plane: Plane): Variable {
    if (field.isGlobal && plane === 'data') return reference(this.residentOf(object, field));
    const isLocal = this.isLocal(object);
    const variable = {
      name: `${isLocal ? object.shortName : object.name}${field.suffix}${plane === 'data' ? '' : `(${plane} bits)`}`,
      type: typeOf(field, plane),
      length: field.length,
      isInternal: plane !== 'data' || object.isInternal,
    };
    if (isLocal) return code.newLocal({ ...variable, isPrechecked: true });
    const offsetAt = offsetsOf(object, field);
    const initial = Array.from({ length: field.length ?? 1 }, (_, at) =>
      initialValue(object, field, plane, offsetAt(at)),
    );
    return this.add(variable, initial, object.span);
  }

  private add(variable: Variable, initial: readonly bigint[], span: Global['span']): Variable {
    const { levels } = this.program.policy.lattice;
    this.added.push({ ...variable, level: levels[levels.length - 1], initial, isHidden: true, span });
    return reference(variable);
  }

  private residentOf(object: MemoryObject, field: Field): Global {
    return lookup(this.given, globalName(residencesOf(object, field)[0]));
  }
}

function reference({ name, type, length, isInternal }: Variable): Variable {
  return { name, type, length, isInternal, isPrechecked: true };
}

function typeOf({ type }: Field, plane: Plane): ScalarType {
  return plane !== 'data' ? planeType(plane, bytesOf(type)) : isPointer(type) ? offsetType(type) : type;
}

function initialValue(object: MemoryObject, field: Field, plane: Plane, offset: number): bigint {
  const { initial, pointers } = object;
  if (plane === 'data') return initial ? readBytes(initial, offset, typeOf(field, plane)) : 0n;
  let tags = 0n;
  for (let byte = bytesOf(field.type) - 1; plane === 'tags' && pointers && byte >= 0; byte--) {
    let tag: number | undefined;
    for (let back = 0; back < bytesOf(pointerTypeIn(object)) && tag === undefined; back++)
      tag = pointers.get(offset + byte - back);
    tags = (tags << 16n) | BigInt(tag ?? 0);
  }
  return tags;
}
