import { type Bdd, Field, handleAt, Level, offsetOf } from './handle';
import { NodeLimitError, powerOfTwoAtLeast, resized, zeroing } from './memory';
import type { Meter } from './meter';

const FIRST_CAPACITY = 256;
const WORDS_PER_PAUSE = 4096 * Field.Count;

export function hashNode(level: number, low: Bdd, high: Bdd): number {
  const mixed = (Math.imul(low, 0x2c1b3c6d) + Math.imul(high, 0x297a2d39) + Math.imul(level, 0x1b873593)) | 0;
  return mixed ^ (mixed >>> 15);
}

/** The nodes, and the hash table that keeps each of them unique. Node 0 is the constant false. */
export class NodeStore {
  /** Replaced when the store grows, so read it again after making a node. */
  nodes: Int32Array = new Int32Array(FIRST_CAPACITY * Field.Count);
  /** Nodes in use, garbage included and the constant not. */
  count = 0;
  /** Where the search for a free slot goes on. */
  cursor: number = Field.Count;
  private buckets: Int32Array = new Int32Array(FIRST_CAPACITY);
  private mask = FIRST_CAPACITY - 1;
  private budget = 0;
  /** The count at which the store must grow or give up. */
  private room = 0;
  private earlierPeak = 0;
  /** A repair of the tables that a cancel interrupted. */
  private repair: Iterator<void> | undefined = undefined;

  constructor(private readonly meter: Meter) {
    this.nodes[Field.Level] = Level.Terminal;
  }

  get capacity(): number {
    return this.nodes.length / Field.Count;
  }

  get peak(): number {
    return Math.max(this.earlierPeak, this.count);
  }

  get maxNodes(): number {
    return this.budget;
  }

  set maxNodes(budget: number) {
    this.budget = budget;
    this.measureRoom();
  }

  level(f: Bdd): number {
    return this.nodes[offsetOf(f)];
  }

  low(f: Bdd): Bdd {
    return this.nodes[offsetOf(f) + Field.Low] ^ (f & 1);
  }

  high(f: Bdd): Bdd {
    return this.nodes[offsetOf(f) + Field.High] ^ (f & 1);
  }

  /** Refuses what is not a handle, and the handle of a freed node. */
  check(f: Bdd): void {
    if ((f | 0) !== f || !(this.nodes[offsetOf(f)] > Level.Free)) {
      throw new Error(`${f} is not a live BDD: was it kept across a safe point without being a root?`);
    }
  }

  /** The function "if the variable at `level` then `high` else `low`", both of which lie below that level. */
  make(level: number, low: Bdd, high: Bdd): Bdd {
    if (low === high) return low;
    const sign = low & 1;
    low ^= sign;
    high ^= sign;
    const { nodes, buckets } = this;
    const bucket = hashNode(level, low, high) & this.mask;
    const first = buckets[bucket];
    for (let at = first; at !== 0; at = nodes[at + Field.Next]) {
      if (nodes[at + Field.Low] === low && nodes[at + Field.High] === high && nodes[at] === level) {
        return handleAt(at) | sign;
      }
    }
    if (this.count >= this.room) return this.growAndMake(level, low, high) | sign;
    let at = this.cursor;
    if (at === nodes.length || nodes[at] !== Level.Free) at = nextFreeSlot(nodes, at, this.meter);
    this.cursor = at + Field.Count;
    this.count++;
    nodes[at] = level;
    nodes[at + Field.Low] = low;
    nodes[at + Field.High] = high;
    nodes[at + Field.Next] = first;
    buckets[bucket] = at;
    return handleAt(at) | sign;
  }

  /** Finishes any interrupted repair. Nothing may read the tables or the cache before this has returned. */
  settle(): void {
    while (this.repair !== undefined) {
      if (this.repair.next().done) this.repair = undefined;
      else this.meter.chore(1024);
    }
  }

  /**
   * Takes `nodes` as the store, with `count` of them in use once `cleanUp` has run. The new state holds from this call
   * on: if a cancel interrupts the clean-up or the rehashing, the next `settle` takes it up again.
   */
  adopt(nodes: Int32Array, count: number, cleanUp: Iterable<void> = []): void {
    const bucketCount = powerOfTwoAtLeast(nodes.length / Field.Count);
    const reuseBuckets = bucketCount === this.buckets.length;
    if (!reuseBuckets) this.buckets = new Int32Array(bucketCount);
    this.mask = bucketCount - 1;
    this.earlierPeak = this.peak;
    this.nodes = nodes;
    this.count = count;
    this.measureRoom();
    this.repair = this.rehashing(cleanUp, reuseBuckets);
  }

  /** The next size up, which is no more than the budget needs. */
  grownCapacity(capacity: number): number {
    const wanted = capacity * (capacity < 2 ** 18 ? 4 : 2);
    return Math.max(capacity, Math.min(wanted, this.budget + Math.ceil(this.budget / 15) + 2));
  }

  private measureRoom(): void {
    this.room = Math.min(this.budget, usableSlots(this.capacity));
  }

  private growAndMake(level: number, low: Bdd, high: Bdd): Bdd {
    if (this.count >= this.budget) throw new NodeLimitError(this.budget);
    this.adopt(resized(this.nodes, this.grownCapacity(this.capacity) * Field.Count, this.meter), this.count);
    this.settle();
    return this.make(level, low, high);
  }

  private *rehashing(cleanUp: Iterable<void>, emptyBuckets: boolean): Generator<void> {
    yield* cleanUp;
    if (emptyBuckets) yield* zeroing(this.buckets);
    for (let start = Field.Count, left = this.count; left > 0; start += WORDS_PER_PAUSE) {
      left -= this.link(start, Math.min(this.nodes.length, start + WORDS_PER_PAUSE));
      yield;
    }
  }

  private link(start: number, end: number): number {
    const { nodes, buckets, mask } = this;
    let linked = 0;
    for (let at = start; at < end; at += Field.Count) {
      if (nodes[at] === Level.Free) continue;
      const bucket = hashNode(nodes[at], nodes[at + Field.Low], nodes[at + Field.High]) & mask;
      nodes[at + Field.Next] = buckets[bucket];
      buckets[bucket] = at;
      linked++;
    }
    return linked;
  }
}

/** A sixteenth of the slots stays free, so that the search for one is short. */
export function usableSlots(capacity: number): number {
  return capacity - 1 - (capacity >> 4);
}

/** The first free slot from `at` on, going round at the end. There must be one. */
export function nextFreeSlot(nodes: Int32Array, at: number, meter: Meter): number {
  for (; ; at += Field.Count) {
    if (at === nodes.length) at = Field.Count;
    if (nodes[at] === Level.Free) return at;
    if ((at & 0xffff) === 0) meter.poll();
  }
}
