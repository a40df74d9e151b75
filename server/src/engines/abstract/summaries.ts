// Memoised calls: the functional approach of Sharir and Pnueli (1981), tabulated by what a call reads.
// A summary holds no level of control, since it is the caller's join that taints what a call has written.
import type { Code } from './code/instruction';
import type { Handle } from './domain/values';
import type { Store } from './memory/store';
import type { Meter } from './meter';

const MAX_NUMBERS = 1 << 22;
/** For the same arguments. */
const MAX_RIVALS = 12;
/** A procedure may have this many summaries, and more for each time that one was used. */
const FREE_SUMMARIES = 200;
const SUMMARIES_PER_HIT = 4;

export interface Summary {
  /** A pointer names its instance and offset, so these also say what aliases what. */
  readonly parameters: readonly Handle[];
  /** Each cell that the call reads before writing it, or only perhaps writes, followed by its value. */
  readonly needs: readonly number[];
  /** Each cell that the call writes, followed by its last value. */
  readonly writes: readonly number[];
  readonly result: Handle;
  readonly mayStop: boolean;
}

/** The summaries of one procedure. */
class Table {
  readonly byParameters = new Map<number, Summary[]>();
  allowance = FREE_SUMMARIES;
}

export class Summaries {
  hits = 0;
  private readonly tables = new Map<Code, Table>();
  private numbers = 0;

  constructor(
    private readonly store: Store,
    private readonly meter: Meter,
  ) {}

  /** If a summary fits the call whose arguments are in the cells from `start`, this has its effects. */
  apply(code: Code, start: number): Summary | undefined {
    const { store } = this;
    const table = this.tables.get(code);
    const rivals = table?.byParameters.get(hashOf(store.cells, start, code.parameterCells));
    if (!table || !rivals) return undefined;
    for (let index = rivals.length - 1; index >= 0; index--) {
      const summary = rivals[index];
      if (!this.fits(summary, start)) continue;
      const { needs, writes } = summary;
      for (let at = 0; at < needs.length; at += 2) store.read(needs[at]);
      for (let at = 0; at < writes.length; at += 2) store.write(writes[at], writes[at + 1]);
      this.meter.charge(10 + ((needs.length + writes.length) >> 1));
      table.allowance += SUMMARIES_PER_HIT;
      this.hits++;
      return summary;
    }
    return undefined;
  }

  /** For the call that is ending. */
  record(code: Code, parameters: readonly Handle[], result: Handle, mayStop: boolean): void {
    const { cells, footprints } = this.store;
    let table = this.tables.get(code);
    if (!table) this.tables.set(code, (table = new Table()));
    if (table.allowance === 0 || this.numbers > MAX_NUMBERS) return;
    table.allowance--;
    const needs = footprints.needed();
    const writes: number[] = [];
    for (const cell of footprints.written()) writes.push(cell, cells[cell]);
    this.numbers += parameters.length + needs.length + writes.length;
    const hash = hashOf(parameters, 0, parameters.length);
    const rivals = table.byParameters.get(hash)?.slice(1 - MAX_RIVALS) ?? [];
    table.byParameters.set(hash, [...rivals, { parameters, needs, writes, result, mayStop }]);
  }

  private fits({ parameters, needs }: Summary, start: number): boolean {
    const { cells } = this.store;
    for (let at = 0; at < parameters.length; at++) if (cells[start + at] !== parameters[at]) return false;
    for (let at = 0; at < needs.length; at += 2) if (cells[needs[at]] !== needs[at + 1]) return false;
    return true;
  }
}

function hashOf(handles: ArrayLike<Handle>, start: number, count: number): number {
  let hash = 0;
  for (let at = start; at < start + count; at++) hash = (Math.imul(hash, 0x9e3779b1) + handles[at]) | 0;
  return hash & 0x3fffffff;
}
