// Following causes is slow, so the runs of a late timing leak leap to the last stretch before it as compiled code.
import { Accelerator } from '../interpreter/compiled/accelerator';
import { canCompile } from '../interpreter/compiled/compiled-code';
import type { Instruction } from '../interpreter/instructions';
import type { Machine } from '../interpreter/machine';
import { compareTiming, observedDifference, partsTheRuns, placeOfObservation } from '../interpreter/observations';
import type { Program } from '../ir/program';
import type { State } from '../ir/state';
import { formatCount, paced, type Poll } from '../support/budget';
import type { Span } from '../support/source';
import { inEachRun, subjectOf, type Cause } from './cause';
import { isStep } from './trace-steps';

/** The limit on a run that is compiled. It takes a few seconds. */
export const MAX_COMPILED_STEPS = 200_000_000;
/** A leak that comes no later is followed from the start. */
const MAX_FOLLOWED_STEPS = 6000;
const LAST_STRETCH = 2000;

/** Gives the cause of something that differs after a leap, from its name and its value in each run. */
export type Summariser = (subject: string, shown?: readonly string[]) => Cause;

/** How a summary speaks of an operand, or of a front end's own variable. */
export const UNNAMED = 'an intermediate value';

/** After how many steps the runs show the leak. Undefined if they cannot be compiled, or do not show it. */
export function stepsToLeak(
  program: Program,
  inputs: readonly [State, State],
  isTarget: (place: Span) => boolean,
  poll?: Poll,
  maxSteps = MAX_COMPILED_STEPS,
): number | undefined {
  if (!canCompile(program)) return undefined;
  const [first, second] = compareTiming(program, inputs, {
    maxSteps,
    isEnough: (_, place) => isTarget(place),
    poll,
  }).machines;
  return (first.stop ?? second.stop) ? undefined : first.steps;
}

export function isWorthLeaping(leakSteps: number): boolean {
  return leakSteps > MAX_FOLLOWED_STEPS;
}

/** Leaves the runs at a statement that a trace shows, if one is near. It never goes past the leak. */
export function leap(
  machines: readonly [Machine, Machine],
  leakSteps: number,
  isTarget: (place: Span) => boolean,
  poll?: Poll,
): void {
  const [first, second] = machines;
  const lastStep = leakSteps - LAST_STRETCH;
  const passed = new Set<Instruction>();
  const accelerator = new Accelerator(machines, {
    poll,
    lastStep,
    compileAfter: 0,
    mayDiffer: (each) => passed.has(each),
  });
  const pace = paced(poll);
  while (!first.stop && !second.stop) {
    pace();
    if (first.steps < lastStep) accelerator.advance();
    if (first.steps >= lastStep && (isStep([0, 1], machines) || first.steps >= lastStep + LAST_STRETCH / 2)) return;
    const difference = observedDifference(first, second);
    if (difference && (partsTheRuns(difference) || isTarget(placeOfObservation(first)))) return;
    if (difference) passed.add(first.instruction);
    first.execute();
    second.execute();
  }
}

/** `origin` stands for all the inputs that differ, since nothing else can have made the runs differ. */
export function summariserAt(lead: Machine, origin: Cause | undefined, time: number): Summariser {
  const { site } = lead.instruction;
  const span = lead.spanAt(site);
  // One of its own, so that no later step is taken for a repeat of this one.
  const instruction = { op: 'skip', site } as const;
  const when = `in the ${formatCount(lead.steps)} steps before this one`;
  return (subject, shown) => {
    const message = `${when}, ${subjectOf(origin)} flows to ${subject}${shown ? ` ${inEachRun(shown)}` : ''}`;
    return { subject, step: { previous: origin, span, message, time, instruction } };
  };
}
