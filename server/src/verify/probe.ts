// A first coverage for a program with a heap or streams, from a few runs. Tests need it, and it saves encodings.
import { markedValues } from '../engines/testing/marked-values';
import { Samples } from '../engines/testing/samples';
import { run } from '../interpreter/run';
import { NO_COVERAGE } from '../ir/coverage';
import { withIndeterminates } from '../ir/indeterminate';
import { resultStreams } from '../ir/opaque';
import { isAdmitted } from '../ir/policy';
import type { Program } from '../ir/program';
import type { Poll } from '../support/budget';
import type { Growth } from './growth';
import { LONG_RUN_STEPS } from './reach';

const STEPS = { bounded: 100_000_000, unbounded: 1_000_000 };
/** Zeros, then two mixes, since a rejection loop never gets past zeros. */
const ROUNDS = [0, 2, 4];
const USUAL_DRAWS = 64;

export function hasEndlessInputs(program: Program): boolean {
  return streamsOf(program).length > 0 || [...(program.objects?.values() ?? [])].some(({ isDynamic }) => isDynamic);
}

/** If it `isBounded`, every run is known to end. */
export function probe(given: Program, growth: Growth, isBounded: boolean, poll: Poll): void {
  if (!hasEndlessInputs(given)) return;
  for (const round of ROUNDS) {
    const program = withIndeterminates(given, growth.coverage);
    const inputs = new Samples(program, poll).inputs(round);
    if (!isAdmitted(program, inputs)) continue;
    const { needs, kind } = run(program, inputs, { maxSteps: isBounded ? STEPS.bounded : STEPS.unbounded, poll });
    growth.cover(program, needs, (round > 0 && !isBounded) || kind === 'step-limit');
    if (isBounded && kind === 'finished') break;
  }
  growth.cover(given, { ...NO_COVERAGE, draws: new Map(streamsOf(given).map((name) => [name, 1])) }, false);
}

/** For a program whose runs are too long to try several: covers what its marks take, and a key's worth of each stream. */
export function probeMarks(program: Program, growth: Growth, poll: Poll): void {
  const marked = markedValues(program, LONG_RUN_STEPS, poll);
  const draws = new Map(streamsOf(program).map((name) => [name, marked.get(name)?.length ?? USUAL_DRAWS]));
  growth.cover(program, { ...NO_COVERAGE, draws }, false);
}

function streamsOf(program: Program): string[] {
  return [...(program.streams?.keys() ?? []), ...resultStreams(program).keys()];
}
