// A `secret` gives fresh values even to a constant, so reads of a constant that it may reach are not folded.
import { knownObject } from '../../../ir/build';
import type { Expression } from '../../../ir/expression';
import { memoize } from '../../../support/lookup';
import type { CObject } from '../objects/object';

/** A function that is being lowered, or has been. */
interface Reader {
  invalidate(): void;
}

export class MarkedConstants {
  private readonly marked = new Set<number>();
  /** Set once a `secret` is given a pointer whose object only a run can tell. */
  private hasUnknownMark = false;
  private readonly readers = new Map<CObject, Set<Reader>>();

  /** A reader that is told yes is lowered again if that turns out to be wrong. */
  mayFold(object: CObject, reader: Reader): boolean {
    if (this.mayBeMarked(object)) return false;
    memoize(this.readers, object, () => new Set<Reader>()).add(reader);
    return true;
  }

  mark(pointer: Expression): void {
    const number = knownObject(pointer);
    if (number === undefined) this.hasUnknownMark = true;
    else this.marked.add(number);
    for (const [object, readers] of this.readers) {
      if (!this.mayBeMarked(object)) continue;
      this.readers.delete(object);
      for (const reader of readers) reader.invalidate();
    }
  }

  /** A literal that is read where it is written need not be the one that a pointer leads to. */
  private mayBeMarked({ number, isLiteral }: CObject): boolean {
    return this.marked.has(number) || (this.hasUnknownMark && !isLiteral);
  }
}
