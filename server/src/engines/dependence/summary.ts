import type { Cell } from '../../pushdown/system';

/** A set of a routine's inputs: bit i + 1 stands for input i, and bit 0 for whatever decides that it is called. */
export type Sources = bigint;
export const CALLING_CONTEXT: Sources = 1n;

/** What a routine's effects may depend on. It names variables by key, so it outlives the system that it came from. */
export interface Summary {
  readonly inputs: readonly string[];
  /** The globals and results that it may write. */
  readonly outputs: ReadonlyMap<string, Sources>;
  /** What may decide whether it returns. Empty if it always does. */
  readonly termination: Sources;
  /** What its branches, indices and divisions may depend on. */
  readonly timing: Sources;
  /** What may decide which events it makes, and the values of its outputs. */
  readonly output: Sources;
}

/** Where the analysis of a recursive routine starts. */
export const NO_EFFECT: Summary = { inputs: [], outputs: new Map(), termination: 0n, timing: 0n, output: 0n };

export function keyOf(cell: Cell): string {
  return cell.scope === 'local' ? `#${cell.slot}` : cell.name;
}

export function sourceAt(input: number): Sources {
  return 2n << BigInt(input);
}

/** Calls `visit` with the index of each input in the set, and -1 for the calling context. */
export function forEachSource(sources: Sources, visit: (input: number) => void): void {
  const digits = sources.toString(2);
  for (let at = digits.lastIndexOf('1'); at >= 0; at = at > 0 ? digits.lastIndexOf('1', at - 1) : -1)
    visit(digits.length - 2 - at);
}

/** Replaces each source by what it stands for at a call. */
export function substitute(sources: Sources, context: Sources, inputs: readonly Sources[]): Sources {
  let result = 0n;
  forEachSource(sources, (input) => (result |= input < 0 ? context : inputs[input]));
  return result;
}

export function inputsIn({ inputs }: Summary, sources: Sources): string[] {
  const keys: string[] = [];
  forEachSource(sources, (input) => input >= 0 && keys.push(inputs[input]));
  return keys;
}

export function sameSummary(first: Summary, second: Summary): boolean {
  return (
    first.termination === second.termination &&
    first.timing === second.timing &&
    first.output === second.output &&
    first.inputs.join() === second.inputs.join() &&
    first.outputs.size === second.outputs.size &&
    [...first.outputs].every(([key, sources]) => second.outputs.get(key) === sources)
  );
}

/** Keeps what an earlier round found, so that a fixpoint only ever climbs. */
export function joinSummaries(earlier: Summary, later: Summary): Summary {
  if (earlier.inputs.join() !== later.inputs.join()) return later;
  return {
    inputs: later.inputs,
    outputs: new Map([...later.outputs].map(([key, sources]) => [key, sources | (earlier.outputs.get(key) ?? 0n)])),
    termination: earlier.termination | later.termination,
    timing: earlier.timing | later.timing,
    output: earlier.output | later.output,
  };
}
