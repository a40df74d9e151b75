// Follows what objects leave behind. A write that a compiler may drop is joined with any secret that it would replace,
// so a cell stands for both what a run reads there and what may be left there.
import type { Marked } from '../../../ir/erasure/marks';
import { proceduresBelow } from '../../../ir/erasure/lifetimes';
import { memoize } from '../../../support/lookup';
import type { Alarms } from '../alarms';
import type { Instruction } from '../code/instruction';
import { isKnown } from '../domain/integer';
import type { Pointers } from '../domain/pointers';
import { ABSENT, type Handle, type Values } from '../domain/values';
import { isPointerId, typeWithId } from '../domain/word-type';
import type { Frame } from '../frame';
import type { Instance } from './address-space';
import type { Store } from './store';
import type { Tails } from './tails';

const ALL_ZERO = '';

/** Objects to which something is done. A summary may stand in for a call, so each procedure has its own list. */
interface Uses {
  /** Where a secret decides, within the call. */
  readonly steered: Set<number>;
  readonly byProcedure: Map<string, Set<number>>;
}

export interface Following extends Marked {
  /** The objects in which a write that may be dropped is joined with a public value too, and a reveal clears nothing. */
  readonly fragile: ReadonlySet<number>;
}

export class Residues {
  /** The objects in which a public value was joined with a secret one, so that what reads it seems secret too. */
  readonly blurred = new Set<number>();
  /** The objects in which a write that may be dropped went over what lasts. */
  readonly covered = new Set<number>();
  private readonly revealed = new Set<number>();
  /** The objects that may end with a secret, in the order in which they do. */
  private readonly tainted = new Set<number>();
  /** The known contents that each object has ended with. */
  private readonly contents = new Map<number, string>();
  private readonly varying = new Set<number>();
  /** Starts and ends. */
  private readonly lives: Uses = { steered: new Set(), byProcedure: new Map() };
  private readonly overwrites: Uses = { steered: new Set(), byProcedure: new Map() };
  /** The procedures that are called where a secret decides. */
  private readonly steeredCallees = new Set<string>();

  constructor(
    private readonly marked: Following,
    private readonly store: Store,
    private readonly values: Values,
    private readonly pointers: Pointers,
    private readonly alarms: Alarms,
  ) {}

  /** Where a secret decides which instance is which, it is not enough that each is public: they must all end alike. */
  suspects(): Set<number> {
    return new Set([...this.tainted, ...this.steered(this.lives).filter((object) => this.varying.has(object))]);
  }

  /**
   * The objects with a write that a compiler may drop, and that a secret decides. A public value under it may then tell
   * of that secret. And those in which a reveal may have cleared a secret that lay under the revealed bytes. Both are
   * cleared only by a run in which they are `fragile`.
   */
  doubtful(): number[] {
    return [...this.steered(this.overwrites), ...[...this.revealed].filter((object) => this.covered.has(object))];
  }

  /** For a value that is joined with what lasts. */
  noteJoined({ layout: { object } }: Instance, value: Handle): void {
    this.covered.add(object.number);
    if (this.values.taintOf(value) === 0n) this.blurred.add(object.number);
  }

  /** For the instruction that is being run, which may be a mark. */
  visit(frame: Frame, address: Handle, tails: Pick<Tails, 'settle'>): void {
    const { procedure, statement } = this.alarms.at;
    const mark = statement && this.marked.marks.get(statement);
    if (!mark) return;
    const isSteered = frame.regions.length > 0 || this.values.taintOf(address) !== 0n;
    if (mark.kind === 'call') return void (isSteered && this.steeredCallees.add(mark.callee));
    for (const instance of this.pointers.instancesOf(address)) {
      const { number } = instance.layout.object;
      if (!this.isErased(instance)) continue;
      note(this.lives, procedure.name, number, isSteered);
      if (mark.kind === 'start') this.start(instance);
      else {
        tails.settle(instance);
        this.end(instance);
      }
    }
  }

  isErased({ layout }: Instance): boolean {
    return this.marked.program.erased?.has(layout.object.number) === true;
  }

  /** Whether the instruction is a write to the instance that a compiler may drop. If so, that is noted. */
  mayDrop(instance: Instance, { statement, procedure }: Instruction = this.alarms.at): boolean {
    if (statement === undefined || !('to' in statement) || statement.to.isKept || !this.isErased(instance))
      return false;
    note(this.overwrites, procedure.name, instance.layout.object.number, this.alarms.control !== 0n);
    return true;
  }

  /** Whether a reveal may make cells of the instance public. If so, that is noted. */
  mayReveal(instance: Instance): boolean {
    const { number } = instance.layout.object;
    if (!this.isErased(instance)) return true;
    this.revealed.add(number);
    return !this.marked.fragile.has(number);
  }

  /** Whether what the cell holds must outlast a write that may be dropped. */
  lasts({ layout }: Instance, cell: number): boolean {
    return this.values.taintOf(this.store.read(cell)) !== 0n || this.marked.fragile.has(layout.object.number);
  }

  /** Whether to write the value to the cell would hide what lasts. */
  hides(instance: Instance, cell: number, value: Handle): boolean {
    return this.store.read(cell) !== value && this.lasts(instance, cell);
  }

  private steered({ steered, byProcedure }: Uses): number[] {
    const below = [...proceduresBelow(this.marked.program, this.steeredCallees)];
    return [...steered, ...below.flatMap((name) => [...(byProcedure.get(name) ?? [])])];
  }

  /** A byte that was never set holds nothing of ours. */
  private start({ firstCell, layout: { offsets, types } }: Instance): void {
    const unset: Handle[] = [];
    for (let cell = 0; cell < offsets.length; cell++)
      this.store.write(firstCell + cell, (unset[types[cell]] ??= this.values.anything(typeWithId(types[cell]), 0n)));
  }

  private end({ firstCell, layout }: Instance): void {
    const { number } = layout.object;
    if (this.tainted.has(number)) return;
    const cells = Array.from(layout.offsets, (_, cell) => this.store.read(firstCell + cell));
    if (cells.some((value) => this.values.taintOf(value) !== 0n)) return void this.tainted.add(number);
    if (this.varying.has(number)) return;
    const isConstant = (value: Handle, cell: number): boolean =>
      value === 0 || (value > ABSENT && !isPointerId(layout.types[cell]) && isKnown(this.values.integerAt(value)));
    const isFixed = layout.stride === 0 && cells.every(isConstant);
    const contents = cells.every((value) => value === 0) ? ALL_ZERO : isFixed ? cells.join() : undefined;
    if (contents === undefined || memoize(this.contents, number, () => contents) !== contents) this.varying.add(number);
  }
}

function note({ steered, byProcedure }: Uses, procedure: string, object: number, isSteered: boolean): void {
  if (isSteered) steered.add(object);
  memoize(byProcedure, procedure, () => new Set()).add(object);
}
