import { memoize } from '../support/lookup';
import type { Frame, Machine } from './machine';

/** The state at a loop's last visit of its head or, if it is endless, a state that repeats. */
export interface LoopSkip {
  readonly isEndless: boolean;
  /** The addresses that the outcome may depend on. */
  readonly read: readonly number[];
  readonly written: readonly { readonly address: number; readonly name: string; readonly value: bigint }[];
}

/** Asked at a loop's head. Undefined if it cannot tell. */
export type LoopSkipper = (machine: Machine) => LoopSkip | undefined;

const LONG_LOOP_STEPS = 300_000;

/** Hands a loop to a skipper once it has run for long. */
export class LongLoops {
  readonly skips: LoopSkip[] = [];
  /** For each frame's loops, the step count at which to give up on them. */
  private readonly deadlines = new WeakMap<Frame, Map<number, number>>();

  constructor(private readonly skipper: LoopSkipper) {}

  atHead(machine: Machine, isReturning: boolean): LoopSkip | undefined {
    const deadlines = memoize(this.deadlines, machine.frame, () => new Map());
    if (!isReturning || !deadlines.has(machine.pc)) deadlines.set(machine.pc, machine.steps + LONG_LOOP_STEPS);
    if (machine.steps < (deadlines.get(machine.pc) ?? Infinity)) return undefined;
    deadlines.set(machine.pc, Infinity);
    const skip = this.skipper(machine);
    if (skip) this.skips.push(skip);
    return skip;
  }
}
