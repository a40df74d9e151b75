import type { ByteRange, Extent, Field, MemoryObject } from '../../../ir/memory';
import { bytesOf, offsetType, POINTER, type ScalarType } from '../../../ir/types';
import type { Span } from '../../../support/source';
import type { Refusal } from '../refusal';
import { alignmentOf, sizeOfType, type CType } from '../types/ctype';
import { masksOf } from '../types/padding';
import { partsOf, type Parts } from './parts';

/** What the policy says of one field. */
export interface Standing {
  /** The top level, if absent. */
  readonly level?: string;
  /** For a pointer: the level that the policy gives what it points to. */
  readonly pointeeLevel?: string;
  readonly isInput: boolean;
}

/** A C variable in memory, a string, or what a pointer input points to. */
export class CObject {
  /** For an automatic one, its function's procedure. */
  owner?: string;
  isReadOnly = false;
  /** Set for a string literal. */
  isLiteral = false;
  /** Set for one that the user never wrote, such as the copy of a call's result. */
  isInternal = false;
  /** Set if nothing says how many elements it has, so that their number is a guess. */
  hasGuessedSize = false;
  /** Set for an input that may go on past its `size`, with secrets. That is unlikely for a struct with no open tail. */
  secretRest?: { readonly advice: string; readonly isUnlikely: boolean };
  /** Set for a string literal that is written in several places. */
  isRepeated = false;
  extent?: Extent;
  /** Set if each instance has a size of its own, and `type` is that of one element. */
  isDynamic = false;
  /** What an attribute gives it, in place of its type's. */
  askedAlignment?: number;
  /** The name under which a policy gives its size. */
  sizedAs?: string;
  /** What to do about an access outside it. */
  advice?: string;
  /** Set for a stand-in, which is no memory: why a pointer to it may be copied as bytes, but not used. */
  unknownBecause?: string;
  /** Set if it cannot be accessed, as when its initial value is outside the subset. */
  refusal?: Refusal;
  /** The bytes of its unions past the members that its initialiser names, if it never changes. */
  padding?: readonly ByteRange[];
  initial?: Uint8Array;
  readonly pointers = new Map<number, number>();
  readonly standings = new Map<Field, Standing>();
  /** Works out `initial`. It is put off, so that a long chain of objects that point to each other needs no recursion. */
  initialiser?: () => void;
  /** What to declare it as in C, if that is not its `type`. */
  declaredType?: CType;
  private knownParts?: Parts;

  constructor(
    readonly number: number,
    readonly shortName: string,
    /** No other object has it. */
    readonly name: string,
    readonly type: CType,
    readonly size: number,
    readonly declaredAt: Span,
    /** How a pointer lies in it. */
    readonly pointerType: ScalarType,
  ) {}

  get layout(): Parts {
    return (this.knownParts ??= partsOf(this.type, this.declaredAt));
  }

  set layout(parts: Parts) {
    this.knownParts = parts;
  }

  settle(): void {
    const { initialiser } = this;
    this.initialiser = undefined;
    initialiser?.();
  }

  setInteger(offset: number, type: ScalarType, value: bigint): void {
    const initial = (this.initial ??= new Uint8Array(this.size));
    for (let byte = 0; byte < bytesOf(type); byte++)
      initial[offset + byte] = Number(BigInt.asUintN(8, value >> BigInt(8 * byte)));
  }

  setBits(offset: number, firstBit: number, width: number, value: bigint): void {
    const initial = (this.initial ??= new Uint8Array(this.size));
    masksOf(firstBit, width).forEach((mask, byte) => {
      const share = Number(BigInt.asUintN(8, (value << BigInt(firstBit)) >> BigInt(8 * byte)));
      initial[offset + byte] = (initial[offset + byte] & ~mask) | (share & mask);
    });
  }

  /** With no target, it is null. */
  setPointer(offset: number, target?: CObject, start = 0): void {
    this.setInteger(offset, offsetType(this.pointerType), BigInt(start));
    if (target) this.pointers.set(offset, target.number);
    else this.pointers.delete(offset);
  }

  /** `originOf` takes a range of the preprocessed text to the user's own. */
  toMemoryObject(originOf: (span: Span) => Span): MemoryObject {
    const { number, name, shortName, size, type, owner, initial, pointers, padding, declaredAt } = this;
    const { isReadOnly, isInternal, hasGuessedSize, sizedAs, advice, unknownBecause } = this;
    return {
      number,
      name,
      shortName,
      size,
      owner,
      initial,
      isReadOnly,
      isInternal,
      hasGuessedSize,
      sizedAs,
      advice,
      unknownBecause,
      extent: this.extent,
      isDynamic: this.isDynamic,
      alignment: this.askedAlignment ?? alignmentOf(type, declaredAt),
      pointerType: this.pointerType === POINTER ? undefined : this.pointerType,
      parts: this.layout.parts,
      pointers: pointers.size > 0 ? pointers : undefined,
      padding: padding?.length ? padding : undefined,
      refusal: this.refusal?.message,
      elementSize: type.kind === 'array' && size > 0 ? sizeOfType(type.of, declaredAt) : undefined,
      span: originOf(declaredAt),
    };
  }
}

export function adviceOnSize(name: string): string {
  return `give its size in the policy, as in '${name}[16]'`;
}
