import { FIRST_INSTANCE, type Handle } from '../domain/values';
import { GaveUp } from '../meter';
import type { Layout } from './layout';
import type { Store } from './store';

const PAGE_BITS = 8;
const MAX_PAGES = 1 << 20;

/**
 * An object at one place among the cells. A later call may use it again, since every pointer into it is made invalid
 * when it ends. So a pointer alone says which cells it reaches, how many bytes they are, and whether they are constant.
 */
export interface Instance {
  readonly number: number;
  readonly layout: Layout;
  readonly firstCell: number;
  /** The handle of a pointer to its start. Those up to `size` further are the pointers into it. */
  readonly address: number;
  readonly size: number;
  /** Its size as a value, which for a static one with a tail is set once the inputs are. */
  extent: Handle;
  /** Set if it stands for any number of objects of the heap. No pointer to it is then immediate. */
  readonly isMany: boolean;
  /** Whether a read that stays within `size` needs no further look. */
  readonly isReadable: boolean;
  readonly isWritable: boolean;
  /** Whether a pointer to it cannot be loaded. */
  readonly isStandIn: boolean;
}

/** Gives each instance a range of numbers, so that a known pointer is a number too. */
export class AddressSpace {
  /** The first page is the null pointer's. */
  private readonly pages: Instance[] = [];
  private readonly instances: Instance[] = [];
  private readonly byFirstCell = new Map<number, Instance[]>();

  constructor(private readonly store: Store) {}

  extentOf({ layout, firstCell, extent }: Instance): Handle {
    return layout.isOpen ? this.store.read(firstCell + layout.headerCell) : extent;
  }

  instanceAt(address: number): Instance {
    return this.pages[(address >> PAGE_BITS) - 1];
  }

  instance(number: number): Instance {
    return this.instances[number - FIRST_INSTANCE];
  }

  place(layout: Layout, firstCell: number, isMany = false): Instance {
    const rivals = this.byFirstCell.get(firstCell) ?? [];
    for (const rival of rivals) if (rival.layout === layout) return rival;
    const { size, object } = layout;
    const isReadable = object.refusal === undefined && !isMany && !layout.isOpen;
    const instance: Instance = {
      number: FIRST_INSTANCE + this.instances.length,
      layout,
      firstCell,
      address: (this.pages.length + 1) << PAGE_BITS,
      size,
      extent: size,
      isMany,
      isReadable,
      isWritable: isReadable && !object.isReadOnly,
      isStandIn: object.unknownBecause !== undefined,
    };
    for (let page = 0; page <= size >> PAGE_BITS; page++) this.pages.push(instance);
    if (this.pages.length > MAX_PAGES) throw new GaveUp('memory');
    this.instances.push(instance);
    this.byFirstCell.set(firstCell, [...rivals, instance]);
    return instance;
  }
}
