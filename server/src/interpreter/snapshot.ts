import type { Block } from './block';
import type { Memory } from './memory';

/** What the blocks of a run held at one moment. */
export class MemorySnapshot {
  readonly automaticBlocks: number;
  private readonly otherBlocks: number;
  private readonly taken: number;
  private readonly contents: { readonly key: number; readonly bytes: Uint8Array; readonly keys?: Float64Array }[] = [];

  constructor(private readonly memory: Memory) {
    this.automaticBlocks = memory.stack.length;
    this.otherBlocks = this.countOtherBlocks();
    this.taken = memory.supply.taken;
    for (const block of memory.blocks)
      if (!block.object.isReadOnly)
        this.contents.push({ key: block.key, bytes: block.bytes.slice(), keys: this.keysIn(block) });
  }

  /** Whether each of those blocks holds the same again, and there are no more static ones, or ones on the heap. */
  isKept(): boolean {
    const { memory } = this;
    if (memory.supply.taken !== this.taken || this.countOtherBlocks() !== this.otherBlocks) return false;
    return this.contents.every(({ key, bytes, keys }) => {
      const block = memory.blockWithKey(key);
      if (!block || Buffer.compare(block.bytes, bytes) !== 0) return false;
      const now = this.keysIn(block);
      return (now ?? keys)?.every((_, at) => (now?.[at] ?? 0) === (keys?.[at] ?? 0)) ?? true;
    });
  }

  private keysIn({ tags }: Block): Float64Array | undefined {
    return tags?.map((tag) => this.memory.keyOf(tag));
  }

  private countOtherBlocks(): number {
    return this.memory.blockCount - this.memory.stack.length;
  }
}
