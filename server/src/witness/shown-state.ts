import { lookup } from '../support/lookup';
import type { Program } from '../ir/program';
import type { State } from '../ir/state';
import { isBool } from '../ir/types';
import type { ShownState } from './leak';

export function showState({ globals }: Program, state: State): ShownState {
  return Object.fromEntries(
    globals
      .filter(({ isInternal, isHidden }) => !isInternal && !isHidden)
      .map(({ name, type, length }) => {
        const values = lookup(state, name).map((value) => (isBool(type) ? value !== 0n : String(value)));
        return [name, length === undefined ? values[0] : values];
      }),
  );
}

export function parseState(shown: ShownState): State {
  return new Map(Object.entries(shown).map(([name, values]) => [name, [values].flat().map((value) => BigInt(value))]));
}
