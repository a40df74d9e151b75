import { fieldsOf, offsetsOf } from '../ir/fields';
import type { Field, MemoryObject } from '../ir/memory';
import { bytesOf, isBool, readBytes, type ScalarType } from '../ir/types';
import { memoize } from '../support/lookup';

const boolHolders = new WeakMap<MemoryObject, boolean>();

/** One instance of an object. */
export class Block {
  /** For each byte of a pointer, its tag. Absent until it holds one. */
  tags?: Float64Array = undefined;
  /** For each byte that was never set, the object that it was allocated in. */
  unset?: Uint16Array = undefined;
  /** Set once it is freed. Only compiled code still holds it then. */
  hasEnded = false;
  /** Compiled code has found that so many bytes at the start are set, and part of no pointer. They have a `view`. */
  plainSize = 0;
  view?: DataView = undefined;
  /** How often its object had been allocated before. */
  ordinal = 0;
  /** Its address, once that has been asked for. */
  base?: bigint = undefined;
  readonly holdsBools: boolean;
  /** Whether any value may be stored anywhere in it. */
  readonly takesAnything: boolean;

  constructor(
    /** For a dynamic object, as it is at this size. */
    readonly object: MemoryObject,
    /** No other instance in this run ever has it, so a pointer that outlives the block finds nothing. */
    readonly tag: number,
    /** The tag that it goes by between runs, which may have allocated different things before. */
    readonly key: number,
    readonly bytes: Uint8Array,
  ) {
    this.holdsBools = memoize(boolHolders, object, () => fieldsOf(object).some(({ type }) => isBool(type)));
    this.takesAnything = !this.holdsBools && !object.isReadOnly;
  }

  read(offset: number, type: ScalarType): bigint {
    return readBytes(this.bytes, offset, type);
  }

  /** Changes only the bytes themselves. */
  write(offset: number, type: ScalarType, value: bigint): void {
    const { bytes } = this;
    for (let at = offset, end = offset + bytesOf(type), rest = value; at < end; rest >>= 32n) {
      let word = Number(BigInt.asUintN(32, rest));
      for (const last = Math.min(end, at + 4); at < last; word >>>= 8) bytes[at++] = word;
    }
  }

  writeField(field: Field, values: readonly bigint[]): void {
    const offsetAt = offsetsOf(this.object, field);
    values.forEach((value, element) => this.write(offsetAt(element), field.type, value));
  }

  /** Notes that these bytes were set, to a pointer with this tag or to plain data. */
  mark(start: number, end: number, tag = 0): void {
    this.unset?.fill(0, start, end);
    if (tag !== 0) {
      this.tags ??= new Float64Array(this.bytes.length);
      this.plainSize = Math.min(this.plainSize, start);
    }
    this.tags?.fill(tag, start, end);
  }

  /** The ranges may overlap. */
  copyFrom(source: Block, from: number, to: number, length: number): void {
    const { length: size } = this.bytes;
    if (source.tags || source.unset) this.plainSize = Math.min(this.plainSize, to);
    this.bytes.set(source.bytes.subarray(from, from + length), to);
    if (source.tags) (this.tags ??= new Float64Array(size)).set(source.tags.subarray(from, from + length), to);
    else this.tags?.fill(0, to, to + length);
    if (source.unset) (this.unset ??= new Uint16Array(size)).set(source.unset.subarray(from, from + length), to);
    else this.unset?.fill(0, to, to + length);
  }
}
