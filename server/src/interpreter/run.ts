import { offsetsOf, residencesIn } from '../ir/fields';
import type { Coverage } from '../ir/coverage';
import { observedAtEnd } from '../ir/policy';
import type { Program } from '../ir/program';
import type { State } from '../ir/state';
import { bytesOf } from '../ir/types';
import { paced, type Poll } from '../support/budget';
import { Accelerator } from './compiled/accelerator';
import { nextEvents, type RunEvent } from './events';
import { Machine, type Interruption, type Stop } from './machine';

export interface RunOptions {
  readonly maxSteps?: number;
  /** Asked before each instruction. What it gives is called if the instruction turns out to be a step. */
  readonly watch?: (machine: Machine) => (() => void) | undefined;
  /** Told of each event as it happens. */
  readonly onEvent?: (event: RunEvent) => void;
  /** As in `Machine`. */
  readonly awaitedEvents?: number;
  readonly poll?: Poll;
  /** After how many steps compiled code takes over. It changes only the speed. */
  readonly compileAfter?: number;
}

export type Outcome = Stop & {
  readonly globals: Map<string, bigint[]>;
  readonly steps: number;
  /** The first read outside its object. */
  readonly outsideRead?: Interruption;
  /** What would cover the run, with the indeterminate bytes that it has used or left for an observer. */
  readonly needs: Coverage;
};

const INSTRUCTIONS_PER_POLL = 4096;

/** Executes the program once. Inputs that are not given are 0. */
export function run(
  program: Program,
  inputs: State,
  { maxSteps, watch, onEvent, awaitedEvents = 0, poll, compileAfter }: RunOptions = {},
): Outcome {
  const machine = new Machine(program, inputs, maxSteps);
  machine.awaitedEvents = awaitedEvents;
  const pace = paced(poll, INSTRUCTIONS_PER_POLL);
  const accelerator = watch ? undefined : new Accelerator([machine], { poll, compileAfter });
  while (!machine.stop) {
    pace();
    accelerator?.advance();
    const onStep = watch?.(machine);
    const before = machine.steps;
    const events = onEvent && nextEvents(machine);
    const made = machine.events;
    machine.execute();
    if (machine.events > made) events?.forEach((event) => onEvent?.(event));
    if (machine.steps > before) onStep?.();
  }
  const { stop, steps, outsideRead } = machine;
  return { ...stop, globals: machine.globals(), steps, ...(outsideRead && { outsideRead }), needs: needsOf(machine) };
}

function needsOf({ executable: { program }, memory, stop, outsideRead }: Machine): Coverage {
  const residences = residencesIn(program);
  for (const { name } of stop?.kind === 'finished' && residences.size > 0 ? observedAtEnd(program) : []) {
    const { object, field } = residences.get(name) ?? {};
    if (!object || !field) continue;
    const [block, offsetAt] = [memory.staticBlock(object), offsetsOf(object, field)];
    for (let element = 0; block.unset && element < (field.length ?? 1); element++)
      memory.noteUse(block, offsetAt(element), offsetAt(element) + bytesOf(field.type));
  }
  return memory.supply.needs(outsideRead !== undefined);
}
