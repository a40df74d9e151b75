import { sizeOf } from '../../ir/expression';
import { lookup } from '../../support/lookup';
import { fits } from '../../ir/types';
import type { Update } from '../../pushdown/rule';
import type { Cell, Routine } from '../../pushdown/system';
import type { Term } from '../../pushdown/term';
import type { CircuitBuilder } from './builder';
import { constantOf, type Gate, type Elements } from './gate';

/** Shared by all the stores of one symbolic execution. */
export interface StoreLayout {
  readonly builder: CircuitBuilder;
  readonly globals: readonly Cell[];
  readonly globalPositions: ReadonlyMap<Cell, number>;
}

/** The values of the variables in scope, on one path. */
export class Store {
  private isInPolicy = false;

  /** Arrays that no other store holds, and that can be changed in place. A callee shares its caller's set. */
  private owned?: Set<Elements>;

  constructor(
    private readonly layout: StoreLayout,
    private readonly routine: Routine,
    private globals: (Elements | undefined)[] = [],
    private readonly locals: (Elements | undefined)[] = [],
    /** Result variables live only from a routine's exit to its caller's next rule, with no branch between. */
    private results?: Map<Cell, Elements>,
  ) {}

  /** A variable that has no value yet is dead, and reads as 0. */
  get(cell: Cell): Elements {
    const value = cell.scope === 'result' ? this.results?.get(cell) : this.listFor(cell)[this.positionOf(cell)];
    return value ?? new Array<Gate>(sizeOf(cell)).fill(this.layout.builder.constant(0n, cell.type));
  }

  set(cell: Cell, value: Elements): void {
    if (cell.scope === 'result') (this.results ??= new Map()).set(cell, value);
    else this.listFor(cell)[this.positionOf(cell)] = value;
  }

  copy(): Store {
    this.owned?.clear();
    return new Store(this.layout, this.routine, this.globals.slice(), this.locals.slice());
  }

  /** The callee takes the globals over, until `resume`. */
  enter(callee: Routine, updates: readonly Update<Cell>[]): Store {
    const store = new Store(this.layout, callee, this.globals);
    for (const update of updates) store.set(update.variable, this.whole(update));
    store.owned = this.owned ??= new Set();
    return store;
  }

  resume(callee: Store): void {
    this.globals = callee.globals;
    this.results = callee.results;
  }

  /** Takes the other store's values wherever `condition` holds. */
  merge(other: Store, condition: () => Gate): void {
    const { builder } = this.layout;
    for (const [own, others] of [
      [this.globals, other.globals],
      [this.locals, other.locals],
    ]) {
      others.forEach((value, position) => {
        const kept = own[position];
        if (!value || value === kept) return;
        own[position] = kept
          ? value.map((gate, element) =>
              gate === kept[element] ? gate : builder.select(condition(), gate, kept[element]),
            )
          : value;
      });
    }
  }

  apply(updates: readonly Update<Cell>[]): void {
    const effects = updates.map((update) => ({
      index: update.index && this.evaluate(update.index),
      value: update.index ? [this.evaluate(update.values[0])] : this.whole(update),
    }));
    effects.forEach(({ index, value }, at) => {
      if (index) this.setElement(updates[at].variable, index, value[0]);
      else this.set(updates[at].variable, value);
    });
  }

  evaluate(term: Term<Cell>): Gate {
    const { builder } = this.layout;
    switch (term.kind) {
      case 'constant':
        return builder.constant(term.value, term.type);
      case 'read':
        return this.get(term.variable)[0];
      case 'element': {
        const index = this.evaluate(term.index);
        return this.at(term).lookup(index, this.get(term.variable));
      }
      case 'unary': {
        const operand = this.evaluate(term.operand);
        return term.operator === '-'
          ? this.at(term).binary('-', builder.constant(0n, term.type), operand)
          : this.at(term).not(operand);
      }
      case 'convert': {
        const operand = this.evaluate(term.operand);
        return this.at(term).convert(operand, term.type);
      }
      case 'binary': {
        const [left, right] = [this.evaluate(term.left), this.evaluate(term.right)];
        return this.at(term).binary(term.operator, left, right);
      }
      case 'conditional':
        return builder.select(
          this.evaluate(term.condition),
          this.evaluate(term.whenTrue),
          this.evaluate(term.whenFalse),
        );
    }
  }

  private whole({ variable, values }: Update<Cell>): Elements {
    const gates = values.map((value) => this.evaluate(value));
    return gates.length === sizeOf(variable) ? gates : new Array<Gate>(sizeOf(variable)).fill(gates[0]);
  }

  private setElement(array: Cell, index: Gate, gate: Gate): void {
    const { builder } = this.layout;
    const old = this.get(array);
    const position = constantOf(index);
    if (position === undefined) {
      const isAt = (element: bigint): Gate =>
        fits(element, index.type) ? builder.binary('==', index, builder.constant(element, index.type)) : builder.false;
      return this.set(
        array,
        old.map((kept, element) => builder.select(isAt(BigInt(element)), gate, kept)),
      );
    }
    const elements = this.owned?.has(old) ? (old as Gate[]) : [...old];
    if (position >= 0n && position < elements.length) elements[Number(position)] = gate;
    (this.owned ??= new Set()).add(elements);
    this.set(array, elements);
  }

  /** A policy clause numbers its own sites, which mean nothing in the routine, so its gates get no origin. */
  evaluateClause(term: Term<Cell>): Gate {
    this.isInPolicy = true;
    try {
      return this.evaluate(term);
    } finally {
      this.isInPolicy = false;
    }
  }

  private at({ site }: Term<Cell>): CircuitBuilder {
    this.layout.builder.origin = this.isInPolicy ? undefined : { site, routine: this.routine };
    return this.layout.builder;
  }

  private listFor(cell: Cell): (Elements | undefined)[] {
    return cell.scope === 'global' ? this.globals : this.locals;
  }

  private positionOf(cell: Cell): number {
    return cell.slot ?? lookup(this.layout.globalPositions, cell);
  }
}
