import { inputsOf } from '../../ir/policy';
import type { Global, Program } from '../../ir/program';
import type { State } from '../../ir/state';
import type { StopReason } from '../../pushdown/rule';
import type { Origin } from '../../pushdown/system';
import { FALSE, not, type Bdd } from '../bdd/manager';
import { chooseInputs } from './selection';
import type { StartState } from './start-states';

export interface StopPlace extends Origin {
  readonly reason: StopReason;
}

/** No run stops there whose element of this input is from 0 up to, and without, `limit`. */
export interface SafeRange {
  readonly input: Global;
  readonly element: number;
  readonly limit: bigint;
}

export interface FoundStop extends StopPlace {
  /** Of an admitted run that stops there. */
  readonly inputs: State;
  readonly safeRange?: SafeRange;
}

export function keyOfStop({ routine, site, reason }: StopPlace): string {
  return `${routine.procedure.name} ${site} ${reason}`;
}

/** `stopping` holds the initial states of all the runs that stop there, and is not empty. */
export function foundStop(program: Program, place: StopPlace, stopping: Bdd, start: StartState): FoundStop {
  const inputs = chooseInputs(program, stopping, start);
  const candidates = place.reason === 'undefined' ? inputsOf(program).filter(({ leftOpen }) => !leftOpen) : [];
  const ranges = candidates.flatMap((input) => {
    const element = inputs.get(input.name)?.findIndex((value) => value !== 0n) ?? -1;
    const limit = element < 0 ? 0n : leastUnsigned(start, stopping, start.words(input)[element]);
    return limit > 0n ? [{ input, element, limit }] : [];
  });
  // The widest range is the likeliest to be what was meant.
  return { ...place, inputs, safeRange: ranges.sort((first, second) => Number(second.limit - first.limit))[0] };
}

function leastUnsigned({ bdd }: StartState, states: Bdd, word: readonly Bdd[]): bigint {
  let rest = states;
  return word.reduceRight((value, bit) => {
    const cleared = bdd.and(rest, not(bit));
    if (cleared !== FALSE) rest = cleared;
    return (value << 1n) | (cleared === FALSE ? 1n : 0n);
  }, 0n);
}
