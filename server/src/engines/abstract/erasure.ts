// Proves erasure by abstract interpretation, for all objects in one run.
import { withMarks } from '../../ir/erasure/marks';
import { hasReveals } from '../../ir/events';
import { extentsOf } from '../../ir/extent';
import { observersOf } from '../../ir/policy';
import type { Program } from '../../ir/program';
import type { Poll } from '../../support/budget';
import { Focus } from './focus';
import { EFFORT, HEAP_CELLS, STEPS_PER_BYTE } from './interpret';
import { GaveUp, Meter } from './meter';
import { Pass, type PassOptions } from './pass';

/** Past this, relations are tried only for sizes that are not fixed. */
const MAX_STEPS_BEFORE_RELATIONS = 1_000_000;

interface Plan extends Pick<PassOptions, 'hasRelations' | 'focus' | 'heapCells'> {
  /** Each pass adds to it. */
  readonly fragile: Set<number>;
  readonly overwritten: Set<number>;
}

interface Outcome {
  readonly left: readonly number[];
  /** Whether the other kind of pass may clear more. */
  readonly mayGain: boolean;
  /** Whether the same kind of pass may, over what is left. */
  readonly isWorthRepeating?: boolean;
}

/** The objects that may not be erased. Adds to `overwritten` those in which a plain write goes over a secret. */
export function unerasedObjects(program: Program, poll?: Poll, overwritten = new Set<number>()): readonly number[] {
  const focus = new Focus();
  const fragile = new Set<number>();
  const startsWithRelations = extentsOf(program).length > 0;
  let outcome: Outcome = { left: [...(program.erased?.keys() ?? [])], mayGain: true };
  for (const hasRelations of [startsWithRelations, !startsWithRelations]) {
    if (!outcome.mayGain && !outcome.left.some((object) => program.objects?.get(object)?.isDynamic)) break;
    do
      outcome = attempt(
        following(program, outcome.left),
        { hasRelations, focus, heapCells: HEAP_CELLS.usual, fragile, overwritten },
        poll,
      );
    while (outcome.isWorthRepeating && outcome.left.length > 0);
  }
  return outcome.left;
}

function following(program: Program, objects: readonly number[]): Program {
  return { ...program, erased: new Map([...(program.erased ?? [])].filter(([object]) => objects.includes(object))) };
}

function attempt(given: Program, plan: Plan, poll?: Poll): Outcome {
  const all = [...(given.erased?.keys() ?? [])];
  if (all.length === 0) return { left: [], mayGain: false };
  const marked = { ...withMarks(given), fragile: plan.fragile };
  const { program } = marked;
  const { steps, relationalSteps, maxIterations } = EFFORT.withMemory;
  const bytes = [...(program.objects?.values() ?? [])].reduce((sum, { size }) => sum + size, 0);
  const meter = new Meter((plan.hasRelations ? relationalSteps : steps) + STEPS_PER_BYTE * bytes, poll);
  try {
    const pass = new Pass(program, observersOf(program).slice(0, 1), meter, { ...plan, maxIterations, marked });
    pass.run();
    const { residues, alarms, paths } = pass;
    // A reveal makes a value public only for runs that make it at the same point.
    if (!residues || (hasReveals(program) && alarms.list.some(({ kind }) => kind === 'event')))
      return { left: all, mayGain: true };
    const left = residues.suspects();
    for (const object of residues.covered) plan.overwritten.add(object);
    const pending = residues.doubtful().filter((object) => !left.has(object) && !plan.fragile.has(object));
    // To follow an object that is now cleared may have cost the others their precision.
    const isBlurred = [...residues.blurred].some((object) => !left.has(object));
    for (const object of pending) for (const objects of [left, plan.fragile]) objects.add(object);
    return {
      left: [...left],
      mayGain: plan.hasRelations || (paths.publicForks > 0 && meter.steps < MAX_STEPS_BEFORE_RELATIONS),
      isWorthRepeating: isBlurred || pending.length > 0,
    };
  } catch (error) {
    if (!(error instanceof GaveUp)) throw error;
    if (error.obstruction === 'heap' && plan.heapCells < HEAP_CELLS.most)
      return attempt(given, { ...plan, heapCells: HEAP_CELLS.most }, poll);
    return { left: all, mayGain: plan.hasRelations || error.obstruction === 'pointer-as-bytes' };
  }
}
