import type { Instruction } from '../interpreter/instructions';
import type { Machine } from '../interpreter/machine';
import { memoize } from '../support/lookup';
import type { RunIndex } from './cause';

/** `shown` and `folded` steps are recorded; of a `counted` one only its number is kept. */
export type Prominence = 'shown' | 'folded' | 'counted';

export const MAX_RECORDED_STEPS = 1000;
const SHOWN_AT_EACH_END = 2;

interface Tally {
  total: number;
  seen: number;
}

/**
 * Picks the steps to record. A first replay counts how often each statement runs; in a second, the first and the
 * last few times of each are kept. That keeps both ends of every loop and every recursion, however they nest.
 */
export class Census {
  /** By instruction, then by the call it runs in, then by the runs that take it and the way that it branches. */
  private readonly tallies = new Map<Instruction, Map<Instruction | undefined, (Tally | undefined)[]>>();
  private readonly all: Tally[] = [];
  private keptAtEachEnd = 1;
  private candidates = 0;
  private candidatesSeen = 0;

  count(runs: readonly RunIndex[], lead: Machine): void {
    this.tallyOf(runs, lead).total++;
  }

  /** Between the two replays. */
  close(): void {
    const kept = (each: number): number => this.all.reduce((sum, { total }) => sum + Math.min(total, 2 * each), 0);
    while (this.keptAtEachEnd < MAX_RECORDED_STEPS && kept(this.keptAtEachEnd + 1) <= MAX_RECORDED_STEPS)
      this.keptAtEachEnd++;
    this.candidates = kept(this.keptAtEachEnd);
  }

  judge(runs: readonly RunIndex[], lead: Machine): Prominence {
    const tally = this.tallyOf(runs, lead);
    const fromEnd = distanceFromEnd(tally.seen++, tally.total);
    if (fromEnd >= this.keptAtEachEnd) return 'counted';
    // Only a program with hundreds of statements has too many even so.
    if (distanceFromEnd(this.candidatesSeen++, this.candidates) >= MAX_RECORDED_STEPS / 2) return 'counted';
    return fromEnd < SHOWN_AT_EACH_END ? 'shown' : 'folded';
  }

  private tallyOf(runs: readonly RunIndex[], lead: Machine): Tally {
    const { instruction, frame } = lead;
    const call = frame.caller?.code.instructions[frame.returnPc - 1];
    const byCall = memoize(this.tallies, instruction, () => new Map<Instruction | undefined, (Tally | undefined)[]>());
    const variants = memoize(byCall, call, (): (Tally | undefined)[] => []);
    const variant = 2 * (runs.length === 2 ? 2 : runs[0]) + Number(instruction.op === 'branch' && lead.peek() !== 0n);
    return (variants[variant] ??= this.all[this.all.push({ total: 0, seen: 0 }) - 1]);
  }
}

function distanceFromEnd(index: number, total: number): number {
  return Math.min(index, total - 1 - index);
}
