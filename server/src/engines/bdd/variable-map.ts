import { Edge, Level } from './handle';
import { NO_WORDS } from './memory';
import type { WorkMeter } from './meter';
import type { VariableOrder } from './order';

/**
 * A number for each of some variables, looked up by level. It holds no nodes of its own, and indexes itself again
 * after a reordering. Its size follows the number of its variables, however far apart they are.
 */
export class VariableMap<Kind extends string = string> {
  /** Nothing below this level is mapped. */
  deepest = 0;
  private shallowest = 0;
  private dense = NO_WORDS;
  private sparse: Map<number, number> | undefined = undefined;
  private version = -1;

  constructor(
    readonly kind: Kind,
    /** Names this map in the keys of the operation cache. */
    readonly tag: number,
    private readonly order: VariableOrder,
    private readonly values: ReadonlyMap<number, number>,
  ) {}

  /** Must be called before `at` and `deepest` are used. */
  refresh(order: VariableOrder, meter: WorkMeter): void {
    if (order !== this.order) throw new Error(`this ${this.kind} belongs to another manager`);
    if (this.version === order.version) return;
    let shallowest: number = Level.Terminal;
    let deepest = 0;
    for (const variable of this.values.keys()) {
      meter.chore();
      shallowest = Math.min(shallowest, order.levelOf(variable));
      deepest = Math.max(deepest, order.levelOf(variable));
    }
    const span = Math.max(0, deepest - shallowest + 1);
    const sparse = span > 16 * this.values.size + 256 ? new Map<number, number>() : undefined;
    const dense = sparse ? NO_WORDS : new Int32Array(span).fill(Edge.None);
    for (const [variable, value] of this.values) {
      meter.chore();
      if (sparse) sparse.set(order.levelOf(variable), value);
      else dense[order.levelOf(variable) - shallowest] = value;
    }
    this.shallowest = shallowest;
    this.deepest = deepest;
    this.dense = dense;
    this.sparse = sparse;
    this.version = order.version;
  }

  /** The value at a level no deeper than `deepest`, or `Edge.None`. */
  at(level: number): number {
    if (level < this.shallowest) return Edge.None;
    if (this.sparse === undefined) return this.dense[level - this.shallowest];
    return this.sparse.get(level) ?? Edge.None;
  }
}

export type VariableSet = VariableMap<'variable set'>;
/** Maps variables to variables. */
export type Renaming = VariableMap<'renaming'>;
/** Maps variables to the constants true and false. */
export type Substitution = VariableMap<'substitution'>;
