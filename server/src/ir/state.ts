import { sizeOf, type Variable } from './expression';
import type { Program } from './program';
import { formatValue } from './types';

/** The values of globals by name; a scalar has one. */
export type State = ReadonlyMap<string, readonly bigint[]>;

/** Every global at the start of a run. What is not given is 0, such as the end of an input that has grown since. */
export function initialState(program: Program, inputs: State): Map<string, readonly bigint[]> {
  return new Map(
    program.globals.map((global) => {
      const values = global.initial ?? inputs.get(global.name) ?? [];
      const missing = sizeOf(global) - values.length;
      return [global.name, missing > 0 ? values.concat(new Array<bigint>(missing).fill(0n)) : values];
    }),
  );
}

export function sameValues(first: readonly bigint[], second: readonly bigint[]): boolean {
  return first.length === second.length && first.every((value, index) => value === second[index]);
}

export function formatVariable(variable: Variable, values: readonly bigint[], maxElements?: number): string {
  return formatElements(variable, (element) => formatValue(values[element], variable.type), maxElements);
}

export function formatElements(
  { length }: Pick<Variable, 'length'>,
  format: (element: number) => string,
  maxElements = 8,
): string {
  if (length === undefined) return format(0);
  const shown = Array.from({ length: Math.min(length, maxElements) }, (_, element) => format(element));
  return `[${shown.join(', ')}${length > shown.length ? ', …' : ''}]`;
}
