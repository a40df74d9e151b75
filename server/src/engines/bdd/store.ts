// The unique table: nodes are hash-consed in one typed array, with chained buckets, so equal functions are one node.
import { type Bdd, Edge, Field, handleAt, Level, offsetOf } from './handle';
import { nearNodeHash, scatter } from './hashing';
import { NodeLimitError, powerOfTwoAtLeast, resized, zeroing } from './memory';
import type { WorkMeter } from './meter';

const FIRST_CAPACITY = 256;
const WORDS_PER_PAUSE = 4096 * Field.Count;

/** A bucket is the offset of its first node, plus the length of its chain up to `Full`. */
const enum Chain {
  Full = 3,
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
  /** The handle of the node made last, which no node can have as a child yet. */
  private newest: Bdd = Edge.None;
  private budget = 0;
  /** The count at which the store must grow or give up. */
  private room = 0;
  private earlierPeak = 0;
  /** A repair of the tables that a cancel interrupted. */
  private repair: Iterator<void> | undefined = undefined;

  constructor(private readonly meter: WorkMeter) {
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
    const mayExist = low !== this.newest && (high & ~1) !== this.newest;
    let bucket = nearNodeHash(level, low, high) & this.mask;
    let chain = buckets[bucket];
    for (let scattered = false; ; scattered = true) {
      for (let at = mayExist ? chain & ~Chain.Full : 0; at !== 0; at = nodes[at + Field.Next]) {
        if (nodes[at + Field.Low] === low && nodes[at + Field.High] === high && nodes[at] === level) {
          return handleAt(at) | sign;
        }
      }
      if (scattered || (chain & Chain.Full) !== Chain.Full) break;
      bucket = scatter(low, high, level) & this.mask;
      chain = buckets[bucket];
    }
    if (this.count >= this.room) return this.growAndMake(level, low, high) | sign;
    let at = this.cursor;
    if (at === nodes.length || nodes[at] !== Level.Free) at = nextFreeSlot(nodes, at, this.meter);
    this.cursor = at + Field.Count;
    this.count++;
    nodes[at] = level;
    nodes[at + Field.Low] = low;
    nodes[at + Field.High] = high;
    nodes[at + Field.Next] = chain & ~Chain.Full;
    buckets[bucket] = at | lengthened(chain);
    this.newest = handleAt(at);
    return handleAt(at) | sign;
  }

  /** Like `make`, but first tries the operands `f` and `g`, which results often equal and which were just read. */
  remake(level: number, low: Bdd, high: Bdd, f: Bdd, g: Bdd): Bdd {
    const { nodes } = this;
    const sign = low & 1;
    const plainLow = low ^ sign;
    const plainHigh = high ^ sign;
    let at = offsetOf(g);
    if (nodes[at + Field.High] !== plainHigh || nodes[at + Field.Low] !== plainLow || nodes[at] !== level) {
      at = offsetOf(f);
      if (nodes[at + Field.High] !== plainHigh || nodes[at + Field.Low] !== plainLow || nodes[at] !== level) {
        return this.make(level, low, high);
      }
    }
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
    this.newest = Edge.None;
    this.measureRoom();
    this.repair = this.rehashing(cleanUp, reuseBuckets);
  }

  /** The next size up, which is no more than the budget needs. */
  grownCapacity(capacity: number): number {
    const wanted = capacity * (capacity < 2 ** 20 ? 4 : 2);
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
      const low = nodes[at + Field.Low];
      const high = nodes[at + Field.High];
      let bucket = nearNodeHash(nodes[at], low, high) & mask;
      if ((buckets[bucket] & Chain.Full) === Chain.Full) bucket = scatter(low, high, nodes[at]) & mask;
      nodes[at + Field.Next] = buckets[bucket] & ~Chain.Full;
      buckets[bucket] = at | lengthened(buckets[bucket]);
      linked++;
    }
    return linked;
  }
}

function lengthened(chain: number): number {
  return Math.min((chain & Chain.Full) + 1, Chain.Full);
}

/** A sixteenth of the slots stays free, so that the search for one is short. */
export function usableSlots(capacity: number): number {
  return capacity - 1 - (capacity >> 4);
}

/** The first free slot from `at` on, going round at the end. There must be one. */
export function nextFreeSlot(nodes: Int32Array, at: number, meter: WorkMeter): number {
  for (; ; at += Field.Count) {
    if (at === nodes.length) at = Field.Count;
    if (nodes[at] === Level.Free) return at;
    if ((at & 0xffff) === 0) meter.poll();
  }
}
