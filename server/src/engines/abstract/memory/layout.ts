import { fieldsOf, offsetsOf } from '../../../ir/fields';
import type { MemoryObject, Part } from '../../../ir/memory';
import { BYTE, TRUTH, wordType, type WordType } from '../domain/word-type';
import { GaveUp } from '../meter';

const MAX_OBJECT_BYTES = 1 << 23;

/** Divides an object into cells, one for each of its scalars. An array of any length has one byte that stands for all. */
export class Layout {
  /** Of what comes before any such array. */
  readonly size: number;
  readonly hasTail: boolean;
  /** By cell. */
  readonly types: Uint8Array;
  readonly offsets: Int32Array;
  /** By offset, the cell that holds the byte. At `size` it is the tail's. */
  readonly cellAt: Int32Array;
  /** By offset, the type of the cell that starts there, if one does. */
  readonly typeAt: Uint8Array;
  /** The offsets at which a field starts, and the end. */
  readonly boundaries: number[] = [];
  private cells = 0;

  constructor(readonly object: MemoryObject) {
    const size = (this.size = object.extent?.offset ?? object.size);
    this.hasTail = object.extent !== undefined;
    if (size > MAX_OBJECT_BYTES) throw new GaveUp('memory');
    this.cellAt = new Int32Array(size + 1);
    this.typeAt = new Uint8Array(size + 1);
    this.place(
      object.parts.filter(({ offset }) => offset < size),
      0,
    );
    this.boundaries.push(size, ...(this.hasTail ? [Infinity] : []));
    this.cellAt[size] = this.cells;
    // Even an empty object has a cell, so that no two start at the same one.
    this.types = new Uint8Array(this.cells + Number(this.hasTail || size === 0)).fill(tailType(object).id);
    this.offsets = new Int32Array(this.cells);
    for (let offset = 0; offset < size; offset++) {
      if (this.typeAt[offset] === 0) continue;
      this.types[this.cellAt[offset]] = this.typeAt[offset];
      this.offsets[this.cellAt[offset]] = offset;
    }
  }

  private place(parts: readonly Part[], origin: number): void {
    for (const part of parts) {
      const start = origin + part.offset;
      if (part.kind === 'repeat') {
        for (let element = 0; element < part.count; element++) this.place(part.parts, start + element * part.stride);
        continue;
      }
      const { id, bytes } = wordType(part.type);
      this.boundaries.push(start);
      for (let offset = start; offset < start + part.count * bytes; offset += bytes) {
        this.typeAt[offset] = id;
        for (let byte = 0; byte < bytes; byte++) this.cellAt[offset + byte] = this.cells;
        this.cells++;
      }
    }
  }
}

function tailType(object: MemoryObject): WordType {
  if (!object.extent) return BYTE;
  const { offset } = object.extent;
  const types = fieldsOf(object).flatMap((field) => (offsetsOf(object, field)(0) < offset ? [] : wordType(field.type)));
  if (types.every(({ isBool }) => isBool)) return TRUTH;
  if (types.some(({ isBool, isPointer }) => isBool || isPointer)) throw new GaveUp('open-size');
  return BYTE;
}
