import { erasureVariant } from '../ir/erasure/variant';
import { seenBy } from '../ir/events';
import { coverageOf, withIndeterminates } from '../ir/indeterminate';
import type { Global, Program } from '../ir/program';
import type { State } from '../ir/state';
import { isBool } from '../ir/types';
import { lookup } from '../support/lookup';
import type { Leak, ShownState } from './leak';

/** The globals that a witness lists. A hidden input is among them if either run needs it, and so is the sink. */
export function shownGlobals({ globals }: Program, inputs: readonly State[], sink?: Global): Global[] {
  return globals.filter((global) => {
    const { name, isInternal, isHidden, leftOpen, initial, role } = global;
    if (!isInternal && !isHidden && !leftOpen && !role) return true;
    return global === sink || (!initial && inputs.some((state) => state.get(name)?.some((value) => value !== 0n)));
  });
}

export function showState(globals: readonly Global[], state: State): ShownState {
  return Object.fromEntries(
    globals.map(({ name, type, length }) => {
      const values = lookup(state, name).map((value) => (isBool(type) ? value !== 0n : String(value)));
      return [name, length === undefined ? values[0] : values];
    }),
  );
}

export function parseState(shown: ShownState): State {
  return new Map(Object.entries(shown).map(([name, values]) => [name, [values].flat().map((value) => BigInt(value))]));
}

/** The program as the leak's observer sees it, with the inputs for indeterminate bytes, streams and addresses that the leak's runs are given. */
export function programOfLeak(given: Program, leak: Leak): Program {
  const sized = (leak.sizes && given.withSizes?.(leak.sizes)) ?? given;
  const program = leak.erasure ? erasureVariant(sized, leak.erasure).program : sized;
  const isCovered = !program.objects || program.coverage;
  return seenBy(
    isCovered ? program : withIndeterminates(program, coverageOf(program, parseState(leak.runs[0].initial))),
    leak.observer,
  );
}
