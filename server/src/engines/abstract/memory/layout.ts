import { fieldsOf, offsetsOf } from '../../../ir/fields';
import type { MemoryObject, Part } from '../../../ir/memory';
import { BYTE, DISTANCE, isPointerId, TRUTH, wordType, type WordType } from '../domain/word-type';
import { GaveUp } from '../meter';

const MAX_OBJECT_BYTES = 1 << 23;
export const NO_CELL = -1;

/**
 * Divides an object into cells, one for each of its scalars. An array of any length is a tail: the cells of one element,
 * which stand for those of all.
 */
export class Layout {
  /** Of what comes before any tail. */
  readonly size: number;
  /** The bytes of the tail's element, or 0. */
  readonly stride: number;
  /** Whether each instance has its size in `headerCell`. It may be less than `size`. */
  readonly isOpen: boolean;
  /** By cell. The cells that hold bytes come first, and only those have `offsets`. */
  readonly types: Uint8Array;
  readonly offsets: Int32Array;
  /** By offset, the cell that holds the byte, up to the end of the tail's element. */
  readonly cellAt: Int32Array;
  /** By offset, the type of the cell that starts there, if one does before the tail. */
  readonly typeAt: Uint8Array;
  /** The offsets at which a field starts, and the end. */
  readonly boundaries: number[] = [];
  /** With a tail: the cells that say up to which offset it was filled in order, and what each of those bytes holds. */
  readonly filledCell: number = NO_CELL;
  readonly fillerCell: number = NO_CELL;
  /** For a dynamic object: the cell that holds its size while it exists. */
  readonly headerCell: number = NO_CELL;
  private cells = 0;

  /** `bytes` is the size of an instance of a dynamic object, if that is known. */
  constructor(
    readonly object: MemoryObject,
    bytes?: number,
  ) {
    const { isDynamic, extent, parts } = object;
    this.isOpen = isDynamic === true && bytes === undefined;
    // The first record of an open object has cells of its own, since it is often the head of a flexible array.
    const head = parts.length > 1 ? object.size : 0;
    const size = (this.size = this.isOpen ? head : (bytes ?? extent?.offset ?? object.size));
    const stride = (this.stride = this.isOpen ? Math.max(1, object.size) : Number(extent !== undefined));
    if (size + stride > MAX_OBJECT_BYTES) throw new GaveUp('memory');
    this.cellAt = new Int32Array(size + stride + 1);
    this.typeAt = new Uint8Array(size + stride + 1);
    if (isDynamic) this.placeElements(size + stride);
    else {
      const fixed = parts.filter(({ offset }) => offset < size);
      this.place(fixed, 0);
      if (extent) this.placeRun(size, tailType(object), 1);
    }
    while ((this.boundaries.at(-1) ?? -1) >= size) this.boundaries.pop();
    this.boundaries.push(size, ...(stride > 0 ? [Infinity] : []));
    this.offsets = new Int32Array(this.cells);
    const extras: WordType[] = [];
    if (stride > 0)
      [this.filledCell, this.fillerCell] = [DISTANCE, BYTE].map((type) => this.cells + extras.push(type) - 1);
    if (isDynamic) this.headerCell = this.cells + extras.push(DISTANCE) - 1;
    // Even an empty object has a cell, so that no two start at the same one.
    this.types = new Uint8Array(Math.max(1, this.cells + extras.length)).fill(BYTE.id);
    extras.forEach(({ id }, index) => (this.types[this.cells + index] = id));
    for (let offset = 0; offset < size + stride; offset++) {
      if (this.typeAt[offset] === 0) continue;
      this.types[this.cellAt[offset]] = this.typeAt[offset];
      this.offsets[this.cellAt[offset]] = offset;
    }
    this.typeAt.fill(0, size);
  }

  get hasPointers(): boolean {
    return this.types.some(isPointerId);
  }

  /** The offset whose cell stands for that of the given one. */
  folded(offset: number): number {
    return offset < this.size ? offset : this.size + ((offset - this.size) % this.stride);
  }

  /** The id of the type of the cell that starts at the offset, in the tail too. It is 0 if none does. */
  typeStartingAt(offset: number): number {
    if (offset < this.size || this.stride === 0) return this.typeAt[offset] ?? 0;
    const folded = this.folded(offset);
    return this.offsets[this.cellAt[folded]] === folded ? this.types[this.cellAt[folded]] : 0;
  }

  /** Whether each of these bytes, before any tail, is a cell for an unsigned byte. */
  areBytes(offset: number, count: number): boolean {
    for (let at = offset; at < offset + count; at++) if (this.typeAt[at] !== BYTE.id) return false;
    return true;
  }

  /** As many elements as fit, and then bytes. */
  private placeElements(end: number): void {
    const { size, parts } = this.object;
    const count = size === 0 ? 0 : Math.floor(end / size);
    const [first] = parts;
    if (parts.length === 1 && first.kind === 'field') this.place([{ ...first, count: first.count * count }], 0);
    else for (let element = 0; element < count; element++) this.place(parts, element * size);
    this.placeRun(count * size, BYTE, end - count * size);
  }

  private place(parts: readonly Part[], origin: number): void {
    for (const part of parts) {
      const start = origin + part.offset;
      if (part.kind === 'repeat') {
        for (let element = 0; element < part.count; element++) this.place(part.parts, start + element * part.stride);
        continue;
      }
      const type = wordType(part.type);
      this.placeRun(start, type.isBool && this.object.isDynamic ? BYTE : type, part.count);
    }
  }

  private placeRun(start: number, { id, bytes }: WordType, count: number): void {
    if (count > 0) this.boundaries.push(start);
    for (let offset = start; offset < start + count * bytes; offset += bytes) {
      this.typeAt[offset] = id;
      for (let byte = 0; byte < bytes; byte++) this.cellAt[offset + byte] = this.cells;
      this.cells++;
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
