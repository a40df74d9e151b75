// The summaries that one check leaves for the next. Each lasts while its procedure, all that this calls, and what the
// policy says of observers stay the same. What it reads, constants included, is compared each time that it is used.
import type { Observer } from '../../../ir/policy';
import type { Program } from '../../../ir/program';
import { memoize } from '../../../support/lookup';
import { maySecretsSteer } from '../code/expressions';
import { unchangedAmong } from './comparison';
import type { PortableSummary } from './portable';

const MAX_CELLS = 1 << 20;
/** For the same arguments. */
const MAX_RIVALS = 24;

export class KeptSummaries {
  private program?: Program;
  private setting = '';
  /** By procedure, and then by a hash of the arguments. */
  private readonly tables = new Map<string, Map<number, PortableSummary[]>>();
  private cells = 0;

  /** Drops all that does not hold for the program. */
  adopt(program: Program, observers: readonly Observer[]): void {
    const { tables, program: old } = this;
    const { property, lattice, ignoresUndefined } = program.policy;
    const levels = observers.map(({ level }) => level);
    const order = lattice.levels.map((level) => [level, ...(lattice.atOrBelow.get(level) ?? [])]);
    const setting = JSON.stringify([property, ignoresUndefined, order, levels, maySecretsSteer(program)]);
    if (setting !== this.setting || this.cells > MAX_CELLS) tables.clear();
    if (old && old !== program && tables.size > 0) {
      const unchanged = unchangedAmong(tables.keys(), old, program);
      for (const name of tables.keys()) if (!unchanged.has(name)) tables.delete(name);
    }
    this.program = program;
    this.setting = setting;
    this.cells = [...tables.values()]
      .flatMap((table) => [...table.values()].flat())
      .reduce((sum, each) => sum + sizeOf(each), 0);
  }

  of(procedure: string): ReadonlyMap<number, readonly PortableSummary[]> | undefined {
    return this.tables.get(procedure);
  }

  /** `make` is called only if there is room. */
  keep(procedure: string, hash: number, make: () => PortableSummary | undefined): void {
    const summary = this.cells <= MAX_CELLS ? make() : undefined;
    if (!summary) return;
    const table = memoize(this.tables, procedure, () => new Map<number, PortableSummary[]>());
    table.set(hash, [...(table.get(hash)?.slice(1 - MAX_RIVALS) ?? []), summary]);
    this.cells += sizeOf(summary);
  }
}

function sizeOf({ needs, writes }: PortableSummary): number {
  return needs.values.length + writes.values.length;
}
