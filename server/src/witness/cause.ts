import type { Instruction } from '../interpreter/instructions';
import type { Global } from '../ir/program';
import type { Span } from '../support/source';

/** Why a value differs between the two runs: a chain that leads back to a secret input. */
export interface Cause {
  /** How a later step speaks of this one, such as `'x'` or `the branch`. */
  readonly subject: string;
  /** Absent for an input. */
  readonly step?: CauseStep;
}

export interface CauseStep {
  readonly previous?: Cause;
  readonly span: Span;
  readonly message: string;
  /** How many steps of the two runs came before. */
  readonly time: number;
  /** The global that the step writes, directly or through a reference. */
  readonly written?: Global;
  readonly instruction: Instruction;
  /** The call that the step ran in. */
  readonly context?: Instruction;
}

const REPEAT_WINDOW = 48;

/** A recent link for the same step. Using it again keeps a loop from making the chain as long as the run. */
export function findRepeat(
  chain: Cause | undefined,
  { instruction, context, written }: Pick<CauseStep, 'instruction' | 'context' | 'written'>,
): Cause | undefined {
  for (let cause = chain, left = REPEAT_WINDOW; cause?.step && left > 0; cause = cause.step.previous, left--) {
    const { step } = cause;
    if (step.instruction === instruction && step.context === context && step.written === written) return cause;
  }
  return undefined;
}

/** From the secret onward. */
export function stepsOf(last: Cause | undefined): CauseStep[] {
  const steps: CauseStep[] = [];
  for (let step = last?.step; step; step = step.previous?.step) steps.push(step);
  return steps.reverse();
}
