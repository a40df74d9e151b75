// A leak may rest on bytes that were never set though both runs are given the same ones, as when only one run sets them.
import type { Witness } from '../engines/goal';
import { run } from '../interpreter/run';
import { withIndeterminates } from '../ir/indeterminate';
import type { Global, Program } from '../ir/program';
import { sameValues } from '../ir/state';
import { wrap } from '../ir/types';
import type { Poll } from '../support/budget';
import { lookup } from '../support/lookup';

const MAX_STEPS = 200_000;
const MAX_TRIALS = 8;

/** An input of unset bytes that changes what the sink ends with, in either run. */
export function unsetBehind(program: Program, sink: Global, witness: Witness, poll: Poll): Global | undefined {
  const options = { maxSteps: MAX_STEPS, poll };
  for (const inputs of witness) {
    const { kind, needs, globals } = run(program, inputs, options);
    if (kind !== 'finished') continue;
    const { allocations, sizes } = needs;
    const unset = withIndeterminates({ ...program, globals: [] }, { allocations, sizes }).globals;
    const found = unset.slice(0, MAX_TRIALS).find(({ name, type, length = 1 }) => {
      const flipped = Array.from({ length }, (_, at) => wrap(~(inputs.get(name)?.[at] ?? 0n), type));
      const other = run(program, new Map(inputs).set(name, flipped), options);
      return other.kind === 'finished' && !sameValues(lookup(globals, sink.name), lookup(other.globals, sink.name));
    });
    if (found) return found;
  }
  return undefined;
}
