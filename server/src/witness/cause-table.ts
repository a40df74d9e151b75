import type { Cause } from './cause';

const PAGE_BITS = 5;
const PAGE_MASK = (1 << PAGE_BITS) - 1;

/** Why each address differs, if it does. In pages, since one map of a deep stack's addresses would fill the heap. */
export class CauseTable {
  /** Null stands for an address that was set to no cause. */
  private readonly pages = new Map<number, (Cause | null | undefined)[]>();

  has(address: number): boolean {
    return this.entryAt(address) !== undefined;
  }

  get(address: number): Cause | undefined {
    return this.entryAt(address) ?? undefined;
  }

  set(address: number, cause: Cause | undefined): void {
    let page = this.pages.get(address >> PAGE_BITS);
    if (!page) this.pages.set(address >> PAGE_BITS, (page = new Array<undefined>(1 << PAGE_BITS)));
    page[address & PAGE_MASK] = cause ?? null;
  }

  forEach(visit: (address: number, cause: Cause | undefined) => void): void {
    for (const [number, page] of this.pages) {
      page.forEach((cause, offset) => visit((number << PAGE_BITS) + offset, cause ?? undefined));
    }
  }

  private entryAt(address: number): Cause | null | undefined {
    return this.pages.get(address >> PAGE_BITS)?.[address & PAGE_MASK];
  }
}
