// A loop is unrolled while its tests are known. Any other is taken to a fixpoint, with widening (Cousot and Cousot, 1977).
import type { Alarms } from './alarms';
import { hasEffects, isComparison, LoopRecord, NONE, Op, type Instruction } from './code/instruction';
import { deadAt } from './code/liveness';
import type { Arithmetic } from './domain/arithmetic';
import type { Handle, Values } from './domain/values';
import { typeWithId } from './domain/word-type';
import { controlOf, DEAD, type Frame, type OpenLoop, type Path, type Region } from './frame';
import type { Store, Version } from './memory/store';
import type { Meter } from './meter';
import type { Paths } from './paths';
import { Induction } from './relations/induction';
import type { Relations } from './relations/relations';

/** For a loop whose first test is known, but that some runs leave early. */
const MAX_ITERATIONS_WITH_EXITS = 300;
const MAX_STEPS_WITH_EXITS = 3_000_000;
const MAX_RELATIONAL_PATHS = 16;
/** A fixpoint takes about as many rounds. */
const FEW_ITERATIONS = 8;
/** After so many, a loop is asked whether it changes anything. */
const SPINNING_ITERATIONS = 1_000;
const MAX_THRESHOLDS_TRIED = 5;

class Fixpoint implements OpenLoop {
  /** For each cell that the loop writes, what it may hold at the head, with no form. */
  readonly invariant = new Map<number, Handle>();
  readonly widenings = new Map<number, number>();
  head: Version;
  regions: readonly Region[];

  constructor(
    readonly pc: number,
    readonly entry: Path,
    /** The paths that had left before it. */
    readonly waiting: readonly Path[],
    readonly alarmCount: number,
    readonly thresholds: readonly bigint[],
    readonly induction?: Induction,
  ) {
    this.head = entry.version;
    this.regions = entry.regions;
  }
}

export class Loops {
  /** The `Repeat` of each loop that has been taken to a fixpoint. */
  readonly unbounded = new Set<Instruction>();

  constructor(
    private readonly maxIterations: number,
    private readonly store: Store,
    private readonly values: Values,
    private readonly arithmetic: Arithmetic,
    private readonly paths: Paths,
    private readonly alarms: Alarms,
    private readonly meter: Meter,
    private readonly relations?: Relations,
  ) {}

  /** For the `Repeat` at `pc`. Gives the instruction at which the path goes on. */
  repeat(frame: Frame, pc: number, instruction: Instruction): number {
    const { meter } = this;
    const { cells } = this.store;
    const { openLoops, waiting } = frame;
    meter.charge(pc - instruction.n + waiting.length + 1);
    const open = openLoops.length > 0 ? openLoops[openLoops.length - 1] : undefined;
    if (open instanceof Fixpoint && open.pc === pc) return this.iterate(frame, open, instruction);
    const record = frame.start + instruction.loop;
    if (cells[record + LoopRecord.Iterations] === 0) cells[record + LoopRecord.Steps] = meter.steps;
    // With half of the steps spent, to unroll further would most likely spend the rest.
    let limit = this.maxIterations;
    if (meter.isHalfSpent) limit = Math.min(limit, FEW_ITERATIONS);
    if (waiting.length > 0 && hasExits(waiting, cells[record + LoopRecord.EnteredAt])) {
      const isBounded = instruction.sense === 1 && cells[record + LoopRecord.IsUnbounded] === 0;
      limit = Math.min(limit, isBounded || cells[record + LoopRecord.IsSifting] === 1 ? MAX_ITERATIONS_WITH_EXITS : 0);
      if (meter.steps - cells[record + LoopRecord.Steps] > MAX_STEPS_WITH_EXITS)
        limit = Math.min(limit, FEW_ITERATIONS);
    }
    // Each unknown branch adds to the facts, so with relations a loop that has one is not unrolled far.
    if (
      this.relations?.isIdle === false &&
      this.paths.serial - cells[record + LoopRecord.EnteredAt] > MAX_RELATIONAL_PATHS
    )
      limit = Math.min(limit, FEW_ITERATIONS);
    const iterations = ++cells[record + LoopRecord.Iterations];
    if (
      iterations > limit ||
      (iterations === SPINNING_ITERATIONS && frame.code.instructions.slice(instruction.n, pc).every(leavesNoTrace))
    )
      this.open(frame, pc, instruction);
    return instruction.n;
  }

  private open(frame: Frame, pc: number, instruction: Instruction): void {
    const { paths, alarms, relations } = this;
    const entry = paths.capture(frame, instruction.n);
    const thresholds = this.thresholdsOf(frame, frame.code.instructions.slice(instruction.n, pc));
    const induction = relations?.isIdle === false ? new Induction(relations, this.values, thresholds) : undefined;
    frame.openLoops.push(new Fixpoint(pc, entry, [...frame.waiting], alarms.list.length, thresholds, induction));
    paths.settle(frame);
    this.unbounded.add(instruction);
  }

  private iterate(frame: Frame, fixpoint: Fixpoint, instruction: Instruction): number {
    const { store, paths, alarms, arithmetic } = this;
    const { invariant, widenings, induction, entry } = fixpoint;
    const { regions } = frame;
    const control = controlOf(regions);
    const changes = store.changesSince(fixpoint.head, [store.snapshot()], frame.end);
    const isDead = deadAt(frame.code, instruction.n);
    const written = changes.written.filter((cell) => !invariant.has(cell) && !isDead(cell - frame.start));
    const latest = new Map([...invariant.keys(), ...written].map((cell) => [cell, store.cells[cell]]));
    this.meter.charge(10 * latest.size);
    store.restore(entry.version);
    let isStable = written.length === 0 && (control & ~controlOf(fixpoint.regions)) === 0n;
    if (induction && !induction.revise(latest, store)) isStable = false;
    for (const [cell, value] of latest) {
      const type = typeWithId(store.types[cell]);
      const last = invariant.get(cell) ?? store.cells[cell];
      const count = widenings.get(cell) ?? 0;
      const thresholds = count < MAX_THRESHOLDS_TRIED && !induction?.counts(cell) ? fixpoint.thresholds : [];
      // Runs may leave after different numbers of iterations, so whatever changes takes the taint of the exits.
      const next = arithmetic.widen(type, last, arithmetic.join(type, last, value, control), thresholds);
      if (next === invariant.get(cell)) continue;
      invariant.set(cell, next);
      widenings.set(cell, count + 1);
      isStable = false;
    }
    if (isStable) {
      alarms.at = instruction;
      alarms.mayNotPass(0n);
      return DEAD;
    }
    // The next round covers all that this one did, and may prove more, so only the last one's results are kept.
    frame.waiting = [...fixpoint.waiting];
    if (induction) alarms.retract(fixpoint.alarmCount);
    fixpoint.regions = [...new Set([...fixpoint.regions, ...regions])];
    paths.restore(frame, { ...entry, regions: fixpoint.regions });
    for (const [cell, value] of induction?.atHead(invariant, store) ?? invariant) store.write(cell, value);
    fixpoint.head = store.snapshot();
    paths.settle(frame);
    return instruction.n;
  }

  /** The bounds of what the loop compares with, masks with, divides by or indexes, and their neighbours. */
  private thresholdsOf(frame: Frame, body: readonly Instruction[]): bigint[] {
    const written = new Set(body.map(({ target }) => target));
    const bounds = new Set([0n]);
    this.meter.charge(body.length);
    for (const { op, a, b, n } of body) {
      if (op === Op.CheckIndex) bounds.add(BigInt(n));
      if (!isComparison(op) && op !== Op.And && op !== Op.Remainder) continue;
      for (const register of [a, b].filter((operand) => !written.has(operand))) {
        const { min, max } = this.values.integerAt(this.store.cells[frame.start + register]);
        bounds.add(min).add(max);
      }
    }
    return [...bounds]
      .flatMap((bound) => [bound - 1n, bound, bound + 1n])
      .sort((first, second) => Number(first - second));
  }
}

function leavesNoTrace({ op, target, isTransient }: Instruction): boolean {
  return !hasEffects(op) && (target === NONE || isTransient);
}

function hasExits(waiting: readonly Path[], enteredAt: number): boolean {
  return waiting.some(({ serial }) => serial >= enteredAt);
}
