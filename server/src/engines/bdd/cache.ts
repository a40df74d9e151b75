// The computed table, which memoises the recursive operations on diagrams.
import { type Bdd, Edge } from './handle';
import { nearCacheHash, scatter, Tile } from './hashing';
import { copyWords, powerOfTwoAtLeast, zeroing } from './memory';
import type { WorkMeter } from './meter';

/** The third word of a key names the operation: a handle for if-then-else, otherwise a negative tag. */
export const enum Tag {
  And = -1,
}

const enum CacheField {
  F = 0,
  G = 1,
  Tag = 2,
  Result = 3,
  Words = 4,
}

const FIRST_ENTRIES = 256;
/** Up to this size the cache grows with all work; past it, only for one large operation. */
const MODEST_ENTRIES = 1 << 20;

/** A direct-mapped, lossy memo of results. A key's `f` is never false, so a zeroed entry matches nothing. */
export class OperationCache {
  private words: Int32Array = new Int32Array(FIRST_ENTRIES * CacheField.Words);
  private mask = (FIRST_ENTRIES - 1) * CacheField.Words;
  private lastTag: number = Tag.And;
  private missesAtThisSize = 0;
  private missesInOperation = 0;

  get entries(): number {
    return this.words.length / CacheField.Words;
  }

  /** A tag of its own for a variable set, renaming or substitution. */
  newTag(): number {
    if (this.lastTag === -(2 ** 31)) throw new RangeError('too many variable sets and substitutions in one manager');
    return --this.lastTag;
  }

  find(f: Bdd, g: Bdd, tag: number): Bdd {
    const { words } = this;
    const at = this.slotFor(f, g, tag);
    const hit = words[at] === f && words[at + CacheField.G] === g && words[at + CacheField.Tag] === tag;
    return hit ? words[at + CacheField.Result] : Edge.None;
  }

  save(f: Bdd, g: Bdd, tag: number, result: Bdd): void {
    const { words } = this;
    const at = this.slotFor(f, g, tag);
    words[at] = f;
    words[at + CacheField.G] = g;
    words[at + CacheField.Tag] = tag;
    words[at + CacheField.Result] = result;
  }

  startOperation(): void {
    this.missesInOperation = 0;
  }

  /** Grows the cache when misses show it to be too small. */
  noteMisses(misses: number, maxNodes: number, meter: WorkMeter): void {
    const { entries } = this;
    this.missesAtThisSize = Math.min(this.missesAtThisSize + misses, MODEST_ENTRIES);
    this.missesInOperation = Math.min(this.missesInOperation + misses, 2 ** 29);
    const pressure = entries < MODEST_ENTRIES ? this.missesAtThisSize : this.missesInOperation / 2;
    if (pressure < entries) return;
    const most = Math.max(1 << 14, powerOfTwoAtLeast(maxNodes + 1) / 4);
    const wanted = Math.min(most, entries * (entries < MODEST_ENTRIES ? 4 : 2));
    if (wanted > entries) this.grow(wanted, meter);
  }

  clearing(): Iterable<void> {
    this.missesAtThisSize = 0;
    return zeroing(this.words);
  }

  private slotFor(f: Bdd, g: Bdd, tag: number): number {
    const { words, mask } = this;
    const at = (nearCacheHash(f, g, tag) << 2) & mask;
    const distance = (words[at] ^ f) | (words[at + CacheField.G] ^ g);
    const crowded = distance !== 0 && distance >> Tile.CacheBits === 0 && words[at + CacheField.Tag] === tag;
    return crowded ? (scatter(f, g, tag) << 2) & mask : at;
  }

  private grow(entries: number, meter: WorkMeter): void {
    const words = new Int32Array(entries * CacheField.Words);
    // With the old table repeated, each entry is also where the longer mask looks for it.
    for (let at = 0; at < words.length; at += this.words.length) copyWords(this.words, words, at, meter);
    this.words = words;
    this.mask = (entries - 1) * CacheField.Words;
    this.missesAtThisSize = 0;
  }
}
