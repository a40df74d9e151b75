/** A set of small integers that hands out its lowest first (a binary heap). */
export class Agenda {
  private readonly heap: number[] = [];
  private readonly members = new Set<number>();

  add(item: number): void {
    if (this.members.has(item)) return;
    this.members.add(item);
    const { heap } = this;
    let at = heap.length;
    for (; at > 0 && heap[(at - 1) >> 1] > item; at = (at - 1) >> 1) heap[at] = heap[(at - 1) >> 1];
    heap[at] = item;
  }

  take(): number | undefined {
    const { heap } = this;
    const lowest: number | undefined = heap[0];
    const last = heap.pop();
    if (last === undefined) return undefined;
    this.members.delete(lowest);
    if (heap.length === 0) return lowest;
    let at = 0;
    for (let child = 1; child < heap.length; child = 2 * at + 1) {
      if (child + 1 < heap.length && heap[child + 1] < heap[child]) child++;
      if (heap[child] >= last) break;
      heap[at] = heap[child];
      at = child;
    }
    heap[at] = last;
    return lowest;
  }
}
