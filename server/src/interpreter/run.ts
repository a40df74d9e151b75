import type { Poll } from '../support/budget';
import { describeEffect } from './effect';
import { Machine, type Stop } from './machine';
import type { Program } from '../ir/program';
import type { Span } from '../support/source';
import type { State } from '../ir/state';

export interface Step {
  readonly span: Span;
  readonly depth: number;
  readonly procedure: string;
  readonly effect: string;
}

export interface RunOptions {
  readonly maxSteps?: number;
  readonly onStep?: (step: Step) => void;
  readonly poll?: Poll;
}

export type Outcome = Stop & { readonly globals: Map<string, bigint[]>; readonly steps: number };

const INSTRUCTIONS_PER_POLL = 4096;

/** Executes the program once. Inputs that are not given are 0. */
export function run(program: Program, inputs: State, { maxSteps, onStep, poll }: RunOptions = {}): Outcome {
  const machine = new Machine(program, inputs, maxSteps);
  for (let count = 1; !machine.stop; count++) {
    if (count % INSTRUCTIONS_PER_POLL === 0) poll?.();
    const step = onStep && nextStep(machine);
    const before = machine.steps;
    machine.execute();
    if (step && machine.steps > before) onStep(step);
  }
  return { ...machine.stop, globals: machine.globals(), steps: machine.steps };
}

function nextStep(machine: Machine): Step | undefined {
  const effect = describeEffect(machine);
  if (effect === undefined) return undefined;
  const { depth, code } = machine.frame;
  return { span: machine.spanAt(machine.instruction.site), depth, procedure: code.procedure.name, effect };
}
