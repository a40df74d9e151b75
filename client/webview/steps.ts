import type { TraceRow } from '../../server/src/witness/trace-data';
import { element } from './dom';
import { isOnPath, renderRow } from './row';

const PAGE = 10;

interface Item {
  readonly row: TraceRow;
  readonly node: HTMLElement;
}

export interface StepEvents {
  onSelect(row: TraceRow): void;
  /** Enter or a double click on a step. */
  onActivate(): void;
}

/** The rows in view, of which one is selected. */
export class Steps {
  readonly root = element('div', 'steps');
  private readonly items: Item[];
  private selected: Item;
  private made = 0;

  constructor(
    rows: readonly TraceRow[],
    private readonly events: StepEvents,
  ) {
    Object.assign(this.root, { role: 'tree', ariaLabel: 'Steps of the two runs', tabIndex: 0 });
    this.items = rows.map((row) => this.itemFor(row, 1));
    this.root.append(...this.items.map(({ node }) => node));
    this.selected = this.items.find(({ row }) => row.kind !== 'fold' && row.marks.includes('leak')) ?? this.items[0];
  }

  /** Once it is in the page. */
  start(): void {
    this.select(this.selected);
    new ResizeObserver(() => this.reveal()).observe(this.root.parentElement ?? this.root);
    this.focus();
  }

  focus(): void {
    this.root.focus({ preventScroll: true });
  }

  /** Returns whether the key meant anything. */
  press(key: string): boolean {
    const { selected, items } = this;
    const at = items.indexOf(selected);
    const { ariaExpanded } = selected.node;
    const move = (by: number) => () => this.select(items[Math.max(0, Math.min(at + by, items.length - 1))]);
    const toggle = (): void => this.toggle(selected);
    const onPath = ({ row }: Item): boolean => isOnPath(row);
    const actions: Partial<Record<string, () => void>> = {
      ArrowDown: move(1),
      ArrowUp: move(-1),
      PageDown: move(PAGE),
      PageUp: move(-PAGE),
      End: move(Infinity),
      Home: move(-Infinity),
      ArrowRight: ariaExpanded === 'false' ? toggle : () => this.select(items.slice(at + 1).find(onPath)),
      ArrowLeft: ariaExpanded === 'true' ? toggle : () => this.select(items.slice(0, at).findLast(onPath)),
      Enter: selected.row.kind === 'fold' ? toggle : this.events.onActivate,
      ' ': toggle,
    };
    actions[key]?.();
    return key in actions;
  }

  private select(item = this.selected): void {
    this.selected.node.ariaSelected = 'false';
    this.selected = item;
    item.node.ariaSelected = 'true';
    this.root.setAttribute('aria-activedescendant', item.node.id);
    this.events.onSelect(item.row);
    this.reveal();
  }

  private reveal(): void {
    this.selected.node.scrollIntoView({ block: 'nearest' });
  }

  private toggle(item: Item): void {
    const { row, node } = item;
    if (row.kind !== 'fold' || row.rows.length === 0) return;
    const after = this.items.indexOf(item) + 1;
    const isOpen = node.ariaExpanded === 'true';
    node.ariaExpanded = String(!isOpen);
    if (isOpen) {
      for (const inner of this.items.splice(after, row.rows.length)) inner.node.remove();
    } else {
      const inner = row.rows.map((each) => this.itemFor(each, 2));
      this.items.splice(after, 0, ...inner);
      node.after(...inner.map((each) => each.node));
    }
  }

  private itemFor(row: TraceRow, level: number): Item {
    const node = Object.assign(renderRow(row), { id: `row-${this.made++}`, ariaLevel: String(level) });
    const item = { row, node };
    node.addEventListener('click', () => {
      this.select(item);
      this.toggle(item);
    });
    if (row.kind !== 'fold') node.addEventListener('dblclick', this.events.onActivate);
    return item;
  }
}
