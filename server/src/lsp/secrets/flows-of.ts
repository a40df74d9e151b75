import { memoize } from '../../support/lookup';
import type { Global, Program } from '../../ir/program';
import { ProgramCache } from '../../engines/cache';
import { Flows } from './flows';
import type { OpenDocument } from '../documents';

const caches = new WeakMap<OpenDocument, ProgramCache>();
const analyses = new WeakMap<Program, Flows>();

/** The dependency analysis of the document's current program, made on first use. */
export function flowsOf(document: OpenDocument, program: Program): Flows {
  const cache = memoize(caches, document, () => new ProgramCache());
  return memoize(analyses, program, () => new Flows(program, cache));
}

/** The inputs that the variable named at `start` may depend on there. Undefined where no run reads or writes it. */
export function sourcesAt({ occurrences }: Flows, start: number): Global[] | undefined {
  let low = 0;
  let high = occurrences.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (occurrences[middle].span.start < start) low = middle + 1;
    else high = middle;
  }
  // One name can stand for several steps, as the counter in the head of a `for` does.
  while (occurrences.at(high)?.span.start === start) high++;
  return high > low ? [...new Set(occurrences.slice(low, high).flatMap(({ sources }) => sources))] : undefined;
}
