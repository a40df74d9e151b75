import FlatQueue from 'flatqueue';

/** A set of numbers that hands out its lowest first. */
export class Worklist {
  private readonly queue = new FlatQueue();
  private readonly members = new Set<number>();

  add(item: number): void {
    if (this.members.has(item)) return;
    this.members.add(item);
    this.queue.push(item, item);
  }

  take(): number | undefined {
    const lowest = this.queue.pop();
    if (lowest !== undefined) this.members.delete(lowest);
    return lowest;
  }
}
