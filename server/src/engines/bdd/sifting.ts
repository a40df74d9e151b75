// Dynamic reordering by sifting (Rudell, "Dynamic Variable Ordering for Ordered Binary Decision Diagrams"), with blocks
// of variables that stay together, and a bound on effort.
import type { Layers } from './layers';
import type { WorkMeter } from './meter';

/** A block stops moving in one direction once the diagrams are this much larger than the best seen. */
const TOLERATED_GROWTH = 1.2;
// Effort is counted in visited nodes. A sift that finds nothing stops early; one that saves nodes earns more.
const BASE_EFFORT = 500_000;
const EFFORT_PER_NODE = 30;
const EFFORT_PER_SAVED_NODE = 1000;

/** Rudell's sifting: each block of layers in turn, the heaviest first, is moved to where it gives the fewest nodes. */
export class Sifting {
  private readonly startCount: number;
  /** The position of each block, and the block at each position. */
  private readonly positions: Int32Array;
  private readonly blocks: Int32Array;

  /** The first `blockCount * blockSize` layers move; any others stay below them. */
  constructor(
    private readonly layers: Layers,
    private readonly meter: WorkMeter,
    private readonly blockSize: number,
    blockCount: number,
  ) {
    this.startCount = layers.count;
    this.positions = new Int32Array(blockCount);
    for (let block = 0; block < blockCount; block++) this.positions[block] = block;
    this.blocks = this.positions.slice();
  }

  run(): void {
    for (const block of this.heaviestFirst()) {
      if (this.exhausted()) return;
      this.sift(block);
    }
  }

  private *heaviestFirst(): Generator<number> {
    const byWeight = new Map<number, number[]>();
    for (let block = 0; block < this.blocks.length; block++) {
      this.meter.chore(this.blockSize);
      let weight = 0;
      for (let i = 1; i <= this.blockSize; i++) weight += this.layers.sizes[block * this.blockSize + i];
      const peers = byWeight.get(weight);
      if (peers) peers.push(block);
      else byWeight.set(weight, [block]);
    }
    for (const [, peers] of [...byWeight].sort(([a], [b]) => b - a)) yield* peers;
  }

  private exhausted(): boolean {
    const saved = Math.max(0, this.startCount - this.layers.count);
    return this.layers.effort > BASE_EFFORT + EFFORT_PER_NODE * this.startCount + EFFORT_PER_SAVED_NODE * saved;
  }

  private sift(block: number): void {
    const { layers, positions } = this;
    const start = positions[block];
    const last = positions.length - 1;
    let best = start;
    let bestCount = layers.count;
    for (const end of start > last / 2 ? [last, 0] : [0, last]) {
      if (end === start || this.exhausted()) continue;
      this.retrace(block, start);
      while (positions[block] !== end && this.move(block, end > start, false)) {
        if (layers.count < bestCount) {
          best = positions[block];
          bestCount = layers.count;
        } else if (layers.count > bestCount * TOLERATED_GROWTH || this.exhausted()) break;
      }
    }
    this.retrace(block, best);
  }

  /** Goes back through orders that this block has already been in, which are known to fit. */
  private retrace(block: number, position: number): void {
    while (this.positions[block] !== position) this.move(block, position > this.positions[block], true);
  }

  /** Moves a block past its neighbour. Moving up makes the swaps of moving down, in reverse. */
  private move(block: number, down: boolean, knownToFit: boolean): boolean {
    const { layers, blockSize, positions, blocks } = this;
    const from = positions[block];
    const to = down ? from + 1 : from - 1;
    const top = Math.min(from, to) * blockSize;
    const swaps = blockSize * blockSize;
    for (let done = 0; done < swaps; done++) {
      const position = top + this.swapOffset(done, down);
      if (!knownToFit && !layers.canSwap(position)) {
        while (done-- > 0) layers.swap(top + this.swapOffset(done, down));
        return false;
      }
      layers.swap(position);
    }
    blocks[from] = blocks[to];
    blocks[to] = block;
    positions[blocks[from]] = from;
    positions[block] = to;
    return true;
  }

  /** The upper block's layers, the lowest first, each sink through the whole lower block. */
  private swapOffset(done: number, down: boolean): number {
    const size = this.blockSize;
    const step = down ? done : size * size - 1 - done;
    return size - 1 - Math.floor(step / size) + (step % size);
  }
}
