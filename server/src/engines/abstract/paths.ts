// Takes an unknown branch both ways. The path that is furthest behind runs first, so paths are joined where they meet.
// What either has written since they parted then takes the taint of the branches that parted them.
import type { Alarms } from './alarms';
import type { Instruction } from './code/instruction';
import { deadAt } from './code/liveness';
import type { Arithmetic } from './domain/arithmetic';
import { integer } from './domain/integer';
import type { Handle, Values } from './domain/values';
import { typeWithId, type WordType } from './domain/word-type';
import { controlOf, DEAD, type Frame, type Path } from './frame';
import { commonAncestor, type Store } from './memory/store';
import type { Meter } from './meter';
import type { Refinement } from './refinement';
import type { Relations } from './relations/relations';

const FORK_COST = 200;

export class Paths {
  /** Counts those that have been set aside. */
  serial = 0;
  /** Whether some branch that no secret decides went both ways. */
  hasPublicFork = false;

  constructor(
    private readonly store: Store,
    private readonly values: Values,
    private readonly arithmetic: Arithmetic,
    private readonly refinement: Refinement,
    private readonly alarms: Alarms,
    private readonly meter: Meter,
    private readonly relations?: Relations,
  ) {}

  /** For the branch at `pc`. Gives the instruction at which the current path goes on. */
  fork(frame: Frame, pc: number, { a, n, sense }: Instruction): number {
    const taint = this.values.taintOf(this.store.cells[frame.start + a]);
    this.meter.charge(FORK_COST);
    const origin = this.capture(frame, pc);
    const jump = this.refinement.assumeTruth(frame, pc, a, sense === 1) ? this.capture(frame, n) : undefined;
    this.restore(frame, origin);
    let next = pc + 1;
    if (!this.refinement.assumeTruth(frame, pc, a, sense === 0)) {
      if (jump) this.restore(frame, jump);
      next = jump ? n : DEAD;
    } else if (jump) {
      this.alarms.observe(taint);
      this.hasPublicFork ||= taint === 0n;
      if ((taint & ~controlOf(frame.regions)) !== 0n) frame.regions = [...frame.regions, { taint }];
      this.setAside(frame, { ...jump, regions: frame.regions });
    }
    this.settle(frame);
    return next;
  }

  /** For a path that has come to the barrier. Gives where the next one starts, or `DEAD` if the call has none left. */
  advance(frame: Frame, pc: number): number {
    const { waiting, openLoops } = frame;
    const first = waiting.at(-1);
    if (first && first.pc < pc) {
      waiting.pop();
      if (pc !== DEAD) this.setAside(frame, this.capture(frame, pc));
      this.restore(frame, first);
      pc = first.pc;
    }
    while (openLoops.length > 0 && openLoops[openLoops.length - 1].pc < pc) openLoops.pop();
    closeRegions(frame);
    for (let other = waiting.at(-1); other?.pc === pc; other = waiting.at(-1)) {
      this.join(frame, other);
      waiting.pop();
      closeRegions(frame);
    }
    this.settle(frame);
    return pc;
  }

  /** From here on, until `settle`, changes to the frame's cells are recorded. */
  capture(frame: Frame, pc: number): Path {
    const { store } = this;
    store.sharedEnd = frame.end;
    store.footprints.isForked = true;
    return { pc, version: store.snapshot(), facts: this.relations?.facts, regions: frame.regions, serial: this.serial };
  }

  restore(frame: Frame, { version, facts, regions }: Path): void {
    this.store.restore(version);
    if (this.relations && facts) this.relations.facts = facts;
    frame.regions = regions;
  }

  /** Must follow any change to the frame's paths, loops or regions. */
  settle(frame: Frame): void {
    const { store } = this;
    const { isForked, waiting, openLoops } = frame;
    frame.barrier = Math.min(waiting.at(-1)?.pc ?? DEAD, (openLoops.at(-1)?.pc ?? DEAD) + 1);
    store.sharedEnd = isForked ? frame.end : frame.outerSharedEnd;
    store.footprints.isForked = isForked;
    if (store.sharedEnd === 0) store.forgetVersions();
    this.alarms.control = controlOf(frame.regions);
  }

  private setAside({ waiting }: Frame, path: Path): void {
    this.serial++;
    waiting.splice(waiting.findLastIndex(({ pc }) => pc >= path.pc) + 1, 0, path);
  }

  private join(frame: Frame, other: Path): void {
    const { store, arithmetic } = this;
    const version = store.snapshot();
    const origin = commonAncestor(version, other.version);
    const changes = store.changesBetween(
      origin,
      other.version,
      frame.end,
      store.changesBetween(origin, version, frame.end),
    );
    const isDead = deadAt(frame.code, other.pc);
    // Variables come last among the cells, and have the first claim on a relation.
    const cells = [...changes.keys()]
      .filter((cell) => !isDead(cell - frame.start))
      .sort((first, second) => second - first);
    const ours = cells.map((cell) => store.cells[cell]);
    store.restore(other.version);
    const theirs = cells.map((cell) => store.cells[cell]);
    store.restore(origin);
    frame.regions = [...new Set([...frame.regions, ...other.regions])];
    const control = controlOf(frame.regions);
    const merger = other.facts && this.relations?.merger(other.facts);
    cells.forEach((cell, index) => {
      const type = typeWithId(store.types[cell]);
      const [one, another] = [ours[index], theirs[index]];
      if (!changes.get(cell)) return store.narrow(cell, this.narrowed(type, store.cells[cell], one, another));
      const joined = arithmetic.join(type, one, another, control);
      store.write(cell, merger && one !== another ? merger.relate(type, joined, one, another) : joined);
    });
    merger?.finish();
  }

  /** A value that neither path has changed is as secret as it was, however well each has come to know it. */
  private narrowed(type: WordType, old: Handle, first: Handle, second: Handle): Handle {
    const { values } = this;
    if (first === old || second === old) return old;
    const { secret, taint, form } = values.at(old, type);
    const joined = values.at(this.arithmetic.join(type, first, second), type);
    const value = integer(joined.min, joined.max, joined.ones, joined.unknown, secret, taint);
    const same = form ?? joined.form;
    return joined.targets ? values.pointer(joined.targets, value, taint, same) : values.integer(value, same);
  }
}

/** Leaves the regions that no other path is in. */
function closeRegions(frame: Frame): void {
  if (frame.regions.length === 0) return;
  const others = [...frame.waiting, ...frame.openLoops];
  frame.regions = frame.regions.filter((region) => others.some(({ regions }) => regions.includes(region)));
}
