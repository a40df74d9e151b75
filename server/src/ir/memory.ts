// Memory in the IR: objects of bytes, and the statements that use them. It is little-endian.
//
// A pointer is an object and an offset. In memory it is the 8 bytes of its offset, each tagged with its object.
// Storing anything else clears a byte's tag, and a copy moves tags along. Eight untagged bytes read as the null
// pointer if they are all zero, and else as a dangling one. A `NARROW_POINTER` takes only the low 4 bytes of its offset.
// As an integer, a tagged byte is that byte of the address (see `locate`) of the aligned pointer that it lies in.
// To read bytes with mixed tags as a pointer or an address, or a byte above 1 as a bool, is unsupported.
import type { Span } from '../support/source';
import type { Expression, Site, Variable } from './expression';
import type { PolicyClause } from './program';
import type { ScalarType } from './types';

/** The object of the null pointer, and of any pointer whose object has ended or that never had one. */
export const NULL_OBJECT = 0;
export const DANGLING_OBJECT = 0xffff;

/** Holds the number of any object. */
export const OBJECT_NUMBER: ScalarType = { name: 'u16', bits: 16, signed: false };

export interface ByteRange {
  readonly start: number;
  /** Exclusive. */
  readonly end: number;
}

/** A scalar, or a run of adjacent scalars, in an object. */
export interface Field {
  readonly kind: 'field';
  /** From the start of the object, or of one element of the `Repeat` around it. */
  readonly offset: number;
  /** Storing a byte above 1 in a bool is unsupported. */
  readonly type: ScalarType;
  /** How many scalars are adjacent. */
  readonly count: number;
  /** Its elements in all, over the repeats around it, the outermost first. Absent for a lone scalar. */
  readonly length?: number;
  /** What follows the object's name in the field's own, such as `->state`. */
  readonly suffix: string;
  /** What follows it in the name of one element. Each `Subscript` takes its share of the element's number. */
  readonly steps: readonly (string | Subscript)[];
  readonly isPadding?: boolean;
  /** Set if the field is an input or an output: then it is the global of its own name, or a pointer's two. */
  readonly isGlobal?: boolean;
}

export interface Subscript {
  readonly first: number;
  readonly count: number;
}

/** An array of records. Its parts are those of one element. */
export interface Repeat {
  readonly kind: 'repeat';
  readonly offset: number;
  readonly count: number;
  readonly stride: number;
  readonly parts: readonly Part[];
}

export type Part = Field | Repeat;

/** An array that ends its object, and whose length is an expression over the inputs. */
export interface Extent {
  /** What its length goes by among `Sizes`. */
  readonly name: string;
  readonly elements: PolicyClause;
  /** Where it starts. */
  readonly offset: number;
  readonly stride: number;
  /** What the object has even when the array is empty. */
  readonly leastBytes: number;
  /** Runs in which it would have as many are left out. At most `MAX_BYTES`. */
  readonly limit: bigint;
}

export interface MemoryObject {
  readonly number: number;
  /** No other object has it. */
  readonly name: string;
  /** As the code around it says it. */
  readonly shortName: string;
  readonly size: number;
  /** Set if the inputs decide its size. It is then static, and `size` and `parts` only stand for one such size. */
  readonly extent?: Extent;
  /**
   * In order of offset, covering each byte once. They give names and levels, and a shape to the encoding: any byte
   * may be accessed through any type.
   */
  readonly parts: readonly Part[];
  /** For an automatic object, its procedure. Each call has an instance of its own, from `allocate` to `free` or its return. */
  readonly owner?: string;
  /**
   * Set if each instance has a size of its own, in any number of bytes: then `size` and `parts` are those of one element, and repeat. With no
   * `owner` it is on the heap, and has an instance for each `create`.
   */
  readonly isDynamic?: boolean;
  /** Set only while a program is encoded, for an object that stands for one instance of another, with room for its bytes. */
  readonly instance?: { readonly of: MemoryObject; readonly ordinal: number; readonly hasExactSize: boolean };
  /** A power of two that divides its address. Absent, it is 1. */
  readonly alignment?: number;
  /** How a pointer lies in it, and so how wide its address is. Absent, it is `POINTER`. */
  readonly pointerType?: ScalarType;
  /** How a static object starts, but for its fields that are inputs. Absent, it starts as zeros. */
  readonly initial?: Uint8Array;
  /** The static object of each pointer in `initial` that is not null, by the pointer's place. */
  readonly pointers?: ReadonlyMap<number, number>;
  /** The bytes that a copy with `padding` need not take from it, beside those that the copy names. */
  readonly padding?: readonly ByteRange[];
  /** An automatic constant is still written, by the accesses that initialise it. */
  readonly isReadOnly?: boolean;
  /** Set for a front end's own bookkeeping, which witnesses leave out. */
  readonly isInternal?: boolean;
  /** Set if nothing gives its size. An access outside it is then unsupported, and finds no secret. */
  readonly hasGuessedSize?: boolean;
  /** For one whose size a policy can give: the name to give it under. */
  readonly sizedAs?: string;
  /** What would rule out an access outside it. */
  readonly advice?: string;
  /** Why any access to it is unsupported. */
  readonly refusal?: string;
  /** Set for a stand-in, which is no memory: why a pointer to it may be copied as bytes, but not loaded. */
  readonly unknownBecause?: string;
  /** Of an array, in bytes. */
  readonly elementSize?: number;
  readonly span: Span;
}

export interface Access {
  readonly address: Expression;
  /** A bool. Where it holds, the access cannot be meant for memory past a guessed size. */
  readonly isSizeKnown?: Expression;
  /** Set for a write that gives an automatic constant its value. */
  readonly isInitialisation?: boolean;
  /** Set for a write that a compiler must make even if nothing reads it. Only erasure asks. */
  readonly isKept?: boolean;
  /** Set for a read that compiled code need not have, such as a comment's. Only erasure asks. */
  readonly isGhost?: boolean;
}

/**
 * A constant-time observer sees each address, the pointer of a `destroy`, and each `length` and `size`, which are `U64`s.
 * A length of 0 accesses nothing. `ir/access.ts` says which accesses stop a run. No operand holds a call.
 */
export type MemoryStatement = { readonly site: Site } & (
  | {
      /**
       * `allocate` makes an automatic object's bytes indeterminate, and starts an instance if the call has none.
       * `free` ends the instance, if there is one. No internal variable holds a pointer from before it to after it.
       */
      readonly kind: 'allocate' | 'free';
      readonly object: number;
      /** To allocate an object that `isDynamic`: the bytes of its new instance, which takes the place of any other. */
      readonly size?: Expression;
    }
  /** Starts an instance on the heap, of indeterminate bytes, and gives a pointer to it. It never fails. */
  | { readonly kind: 'create'; readonly target: Variable; readonly object: number; readonly size: Expression }
  /**
   * Ends an instance on the heap. It passes over the null pointer, and is undefined for all but the start of a live one.
   * With `isCheckOnly` it is undefined in the same cases, and ends nothing.
   */
  | { readonly kind: 'destroy'; readonly pointer: Expression; readonly isCheckOnly?: boolean }
  /**
   * Gives a pointer's address, as a `U64`: its offset, plus a base that is 0 for the null object. An instance's base is
   * a choice that every observer knows, of which nothing is sure but its alignment, and that it is not 0. Each
   * `allocate` or `create` takes its object's next base. The address of an instance that has ended is unsupported.
   */
  | { readonly kind: 'locate'; readonly target: Variable; readonly pointer: Expression }
  /** `allowsUnknown` lets it load a pointer to a stand-in, to ask which object that is in. */
  | { readonly kind: 'load'; readonly target: Variable; readonly from: Access; readonly allowsUnknown?: boolean }
  | {
      readonly kind: 'store';
      readonly to: Access;
      readonly value: Expression;
      /** In memory. It is the value's own, but for a `NARROW_POINTER`. */
      readonly type?: ScalarType;
      readonly targetSite: Site;
    }
  /** The value is a `U8`. */
  | { readonly kind: 'fill'; readonly to: Access; readonly value: Expression; readonly length: Expression }
  | {
      /** The two ranges may overlap, unless there is `padding`: then they are equal or apart, and the length is a constant. */
      readonly kind: 'copy';
      readonly to: Access;
      readonly from: Access;
      readonly length: Expression;
      /** Unless the bool `isCopied` holds, these bytes, and those of the source object's `padding`, stay as they were. */
      readonly padding?: { readonly ranges: readonly ByteRange[]; readonly isCopied: Expression };
    }
  | {
      /** Gives the difference of the first bytes that differ, else 0. A constant-time observer sees where those are. */
      readonly kind: 'compare';
      readonly target: Variable;
      readonly left: Access;
      readonly right: Access;
      readonly length: Expression;
      /** Set if the bytes of a pointer are unsupported here. */
      readonly refusesPointers?: boolean;
      /** Set to give 1 in place of any difference. */
      readonly isOnlyTested?: boolean;
    }
  /** Reveals each byte in turn to every observer, as `ir/events.ts` says. Of a pointer, those are the offset's. */
  | { readonly kind: 'disclose'; readonly from: Access; readonly length: Expression }
);

/** In the order in which they are checked. */
export function accessesOf(statement: MemoryStatement): Access[] {
  switch (statement.kind) {
    case 'allocate':
    case 'free':
    case 'create':
    case 'destroy':
    case 'locate':
      return [];
    case 'load':
    case 'disclose':
      return [statement.from];
    case 'store':
    case 'fill':
      return [statement.to];
    case 'copy':
      return [statement.to, statement.from];
    case 'compare':
      return [statement.left, statement.right];
  }
}

/** Its one operand that is neither an access nor a length, if it has one. */
export function plainOperandOf(statement: MemoryStatement): Expression | undefined {
  if ('value' in statement) return statement.value;
  return 'pointer' in statement ? statement.pointer : 'size' in statement ? statement.size : undefined;
}

export function storedType({ type, value }: Extract<MemoryStatement, { kind: 'store' }>): ScalarType {
  return type ?? value.type;
}

/** Whether the access at this position among the statement's is a write. */
export function isWrite({ kind }: MemoryStatement, position: number): boolean {
  return position === 0 && (kind === 'store' || kind === 'fill' || kind === 'copy');
}

/** Where its addresses are blamed. */
export function accessSite(statement: MemoryStatement): Site {
  return statement.kind === 'store' ? statement.targetSite : statement.site;
}
