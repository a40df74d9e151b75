import { ABSENT, type Handle } from '../domain/values';
import { isPointerId } from '../domain/word-type';

/** The call's outcome may depend on what the cell held at its start. */
const NEEDED = 1;
const WRITTEN = 2;
const FLAG_BITS = 2;
/** Past this length, the log takes all that it is likely to need at once. What it leaves untouched costs no memory. */
const MAX_DOUBLED = 1 << 18;

/** The numbers of one entry in the log. */
enum Entry {
  /** The cell, above its flags. */
  Flags,
  Initial,
  /** Where the cell's entry for an outer call is, or 0. */
  Outer,
  Size,
}

/** For each call under way, the cells outside its frame that it has touched. */
export class Footprints {
  /** The first cell of the current call. */
  frameStart = 0;
  /** Where the current call's entries start. */
  start: number = Entry.Size;
  /** Whether the current call has other paths, so that a write on this one may not happen. */
  isForked = false;
  /** Goes up whenever a call first writes a pointer outside its frame. */
  pointerWrites = 0;
  private end: number = Entry.Size;
  private log = new Int32Array(Entry.Size << 8);
  /** By cell, where its innermost entry is. */
  private entries: Int32Array;

  constructor(cells: number) {
    this.entries = new Int32Array(cells);
  }

  get size(): number {
    return (this.end - this.start) / Entry.Size;
  }

  reserve(cells: number): void {
    const { entries } = this;
    (this.entries = new Int32Array(cells)).set(entries);
  }

  noteRead(cell: number, value: Handle): void {
    if (this.entries[cell] < this.start) this.append(cell, value, NEEDED);
  }

  noteWrite(cell: number, old: Handle, value: Handle, type: number): void {
    const entry = this.entries[cell];
    if (entry < this.start) this.append(cell, old, this.isForked ? NEEDED | WRITTEN : WRITTEN);
    else this.log[entry + Entry.Flags] |= WRITTEN;
    if (value < ABSENT || isPointerId(type)) this.pointerWrites++;
  }

  /** What the cell held when the current call began, if the call has written it. */
  overwritten(cell: number): Handle | undefined {
    const entry = this.entries[cell];
    return entry >= this.start && this.log[entry + Entry.Flags] & WRITTEN ? this.log[entry + Entry.Initial] : undefined;
  }

  enter(frameStart: number): void {
    this.frameStart = frameStart;
    this.start = this.end;
    this.isForked = false;
  }

  /** Hands the current call's entries to its caller, whose own `frameStart`, `start` and `isForked` are given. */
  leave(frameStart: number, start: number, isForked: boolean): void {
    const { log, entries, end } = this;
    let kept = this.start;
    for (let at = kept; at < end; at += Entry.Size) {
      const flags = log[at + Entry.Flags];
      const cell = flags >> FLAG_BITS;
      const outer = log[at + Entry.Outer];
      entries[cell] = outer;
      if (outer >= start) log[outer + Entry.Flags] |= flags & WRITTEN;
      else if (cell < frameStart) {
        log[kept + Entry.Initial] = log[at + Entry.Initial];
        log[kept + Entry.Flags] = isForked ? flags | NEEDED : flags;
        log[kept + Entry.Outer] = outer;
        entries[cell] = kept;
        kept += Entry.Size;
      }
    }
    this.end = kept;
    this.frameStart = frameStart;
    this.start = start;
    this.isForked = isForked;
  }

  /** Each cell that the current call needs, followed by the value that it held at the start. */
  needed(): number[] {
    const { log } = this;
    const found: number[] = [];
    for (let at = this.start; at < this.end; at += Entry.Size)
      if (log[at + Entry.Flags] & NEEDED) found.push(log[at + Entry.Flags] >> FLAG_BITS, log[at + Entry.Initial]);
    return found;
  }

  written(): number[] {
    const { log } = this;
    const found: number[] = [];
    for (let at = this.start; at < this.end; at += Entry.Size)
      if (log[at + Entry.Flags] & WRITTEN) found.push(log[at + Entry.Flags] >> FLAG_BITS);
    return found;
  }

  private append(cell: number, initial: Handle, flags: number): void {
    const at = this.end;
    if (at === this.log.length) {
      const { log } = this;
      (this.log = new Int32Array(at < MAX_DOUBLED ? 2 * at : Math.max(2 * at, Entry.Size * this.entries.length))).set(
        log,
      );
    }
    const { log } = this;
    log[at + Entry.Initial] = initial;
    log[at + Entry.Flags] = (cell << FLAG_BITS) | flags;
    log[at + Entry.Outer] = this.entries[cell];
    this.entries[cell] = at;
    this.end = at + Entry.Size;
  }
}
