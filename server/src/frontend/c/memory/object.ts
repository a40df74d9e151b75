import type { Variable } from '../../../ir/expression';
import type { Span } from '../../../support/source';
import type { ScalarType } from '../../../ir/types';
import type { CFunction } from '../lower/function';
import type { Refusal } from '../refusal';
import { BYTE, LONG, VOID, type CType } from '../types/ctype';
import type { Shape } from './parts';
import { PointsTo } from './targets';

/** A pointer is the number of an object, and an offset in bytes. */
export const OBJECT_NUMBER: ScalarType = { name: 'u16', bits: 16, signed: false };
export const OFFSET = LONG.scalar;

/** Beside its value, a pointer has an object. `written` has a bit for each byte of an element that has been set. */
export type Role = 'value' | 'object' | 'written';

export class Part {
  /** For pointers: all that any of them may point to. */
  readonly pointsTo = new PointsTo();
  /** Those that the program uses, if its object is global. */
  readonly globals = new Map<Role, Variable>();
  /** Absent, a variable starts at 0, unless it is an input. */
  readonly initial = new Map<Role, bigint[]>();
  isInput = false;
  isWritten = false;
  /** The top level, if absent. */
  level?: string;
  /** For a pointer among the inputs and outputs: the level that the policy gives what it points to. */
  pointeeLevel?: string;

  constructor(
    readonly owner: MemoryObject,
    readonly shape: Shape,
  ) {}

  get isTracked(): boolean {
    return this.owner.mayBeUnset;
  }

  typeOf(role: Role): ScalarType {
    const { type } = this.shape;
    return role === 'written'
      ? BYTE.scalar
      : role === 'object'
        ? OBJECT_NUMBER
        : type.kind === 'pointer'
          ? OFFSET
          : type.scalar;
  }

  setInitial(role: Role, index: number, value: bigint): void {
    const values = this.initial.get(role) ?? new Array<bigint>(this.shape.length ?? 1).fill(0n);
    values[index] = value;
    this.initial.set(role, values);
  }

  /** Such as `ctx->state`. */
  nameUnder(root: string): string {
    const { access } = this.shape;
    return root + (this.owner.isSinglePointee ? access.replace(/^\[0\]\./, '->') : access);
  }
}

/** A C variable, a string, or what a pointer input points to. */
export class MemoryObject {
  parts: readonly Part[] = [];
  /** For a variable of a function. It is a local of the typed program too, until its address is kept somewhere. */
  home?: CFunction;
  /** The block that it ends with, if that is not the function's whole body. */
  block?: Span;
  escapes = false;
  mayBeUnset = false;
  isReadOnly = false;
  /** `shown` in witnesses, `hidden` from their states but named on their paths, or never named. */
  visibility: 'shown' | 'hidden' | 'internal' = 'hidden';
  isSinglePointee = false;
  /** What to do about an access outside it. */
  advice?: string;
  /** Set if nothing says how many elements it has, so that one is a guess. */
  hasGuessedSize = false;
  /** Set for a stand-in, which is no memory: why a pointer that is aimed at it may be copied as bytes, but not used. */
  unusableBecause?: string;
  /** Set if its initial value is outside the subset. */
  refusal?: Refusal;
  /** Where a policy names it, in the user's own text. */
  span?: Span;

  constructor(
    readonly number: number,
    readonly name: string,
    /** No other object has it. */
    readonly globalName: string,
    readonly type: CType,
    readonly size: number,
    readonly declaredAt: Span,
  ) {}

  get isGlobal(): boolean {
    return !this.home || this.escapes;
  }
}

export function adviceOnSize(name: string): string {
  return `give its size in the policy, as in '${name}[16]'`;
}

export const NULL_OBJECT = new MemoryObject(0, 'NULL', 'NULL', VOID, 0, { start: 0, end: 0 });
export const PARTLY_CLEARED = 'only some bytes of a pointer were set to 0';
