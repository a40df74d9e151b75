import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { LimitError, type Poll, pollFor } from '../support/budget';

const MB = 2 ** 20;
/** What Node and the parser hold before a check starts. The limit is meant for the whole, so this comes off it. */
const RUNTIME_BYTES = 80 * MB;
/**
 * The least allowance that is watched, since short-lived objects alone can fill most of it. Under a lower limit, only
 * the counts of nodes and gates bound a check.
 */
const LEAST_ALLOWANCE = 64 * MB;
/** The part of V8's limit that is kept for young objects. */
const YOUNG_BYTES = 48 * MB;
/** V8 ends the process at its limit, so there must be room for what is allocated between two looks. */
const HEAP_SHARE = 0.75;
/** With less room than this after a collection, the rest of the check would be spent on collections. */
const CROWDED = 0.85;
const LOOK_INTERVAL_MS = 4;

let collector: (() => void) | undefined;
/** What this thread held between two checks, when it last had no garbage. */
let settled: number | undefined;

/** Measures what one check adds to its thread's memory, whichever phase allocates it. */
export class MemoryWatch {
  private readonly ceiling: number;
  private nextLook = 0;

  constructor(memoryMb: number) {
    const allowance = Math.max(memoryMb * MB - RUNTIME_BYTES, LEAST_ALLOWANCE);
    settled = Math.min(settled ?? Infinity, footprint());
    if (footprint() - settled > allowance / 4) {
      collect();
      collect();
      settled = footprint();
    }
    this.ceiling = settled + allowance;
  }

  /** Throws a `LimitError` if what is in use no longer fits. Cheap enough for every poll. */
  look(now: number): void {
    if (now < this.nextLook) return;
    if (heapShare() > HEAP_SHARE || footprint() > this.ceiling) {
      collect();
      if (heapShare() > HEAP_SHARE * CROWDED) throw new LimitError('heap');
      // The arrays that one collection frees are counted until the next.
      if (this.isCrowded()) collect();
      if (this.isCrowded()) throw new LimitError('memory');
    }
    this.nextLook = now + LOOK_INTERVAL_MS;
  }

  private isCrowded(): boolean {
    return footprint() > this.ceiling * CROWDED;
  }
}

/** For work with no limits of the user's: it still stops before V8 would end the process. */
export function heapPoll(): Poll {
  const memory = new MemoryWatch(Infinity);
  return pollFor(Infinity, undefined, (now) => memory.look(now));
}

/** The heap, with the typed arrays and the parser's memory. */
function footprint(): number {
  const { total_physical_size: heap, external_memory: arrays } = getHeapStatistics();
  return heap + arrays;
}

function heapShare(): number {
  const { used_heap_size: used, heap_size_limit: limit } = getHeapStatistics();
  return used / (limit - YOUNG_BYTES);
}

function collect(): void {
  if (!collector) {
    setFlagsFromString('--expose-gc');
    collector = runInNewContext('gc') as () => void;
  }
  collector();
}
