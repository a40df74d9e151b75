import { sizeOf, type Variable } from '../../program/expression';
import type { Place } from '../../program/interpreter/instructions';
import type { Machine } from '../../program/interpreter/machine';
import { formatVariable } from '../../program/state';
import { formatValue } from '../../program/types';
import type { Pair, TraceStep, TraceVariable } from './trace-data';

const MAX_VARIABLES = 20;
const MAX_WHOLE_ARRAY = 8;
const MAX_DIFFERING_ELEMENTS = 4;

/** The globals, and the given locals of the procedure that `lead` is in, as both runs have them now. */
export function variablesOf(
  machines: Pair<Machine>,
  lead: Machine,
  locals: readonly Variable[],
  code: string,
): Pick<TraceStep, 'variables' | 'unlisted'> {
  const named = new Set(code.split(/[^\p{L}\p{N}\p{M}_]+/u));
  const { frame, executable } = lead;
  // While one run goes on alone, the other waits at the branch or where they meet, and may be in another call.
  const isBeside = ({ frame: { code, depth } }: Machine): boolean => code === frame.code && depth === frame.depth;
  const places = [
    ...frame.code.places.filter(({ variable }) => locals.includes(variable)),
    ...executable.globals.values(),
  ];
  const all = places.flatMap((place) => {
    const present = machines.map((machine) => (place.storage === 'global' || isBeside(machine) ? machine : undefined));
    const level = place.storage === 'global' ? executable.owners[place.offset].level : undefined;
    const isShadowed = level !== undefined && locals.some(({ name }) => name === place.variable.name);
    const isNamed = named.has(place.variable.name) && !isShadowed;
    return compare(place, present).map((shown): TraceVariable => ({ ...shown, ...(level && { level }), isNamed }));
  });
  const interest = ({ differs, isNamed }: TraceVariable): number => 2 * Number(differs) + Number(isNamed);
  all.sort((first, second) => interest(second) - interest(first));
  return { variables: all.slice(0, MAX_VARIABLES), unlisted: Math.max(0, all.length - MAX_VARIABLES) };
}

type Compared = Pick<TraceVariable, 'name' | 'values' | 'differs'>;

/** A long array that differs is shown by its first few elements that do. */
export function compare(place: Place, [first, second]: readonly (Machine | undefined)[]): Compared[] {
  const { variable } = place;
  const size = sizeOf(variable);
  const differing: number[] = [];
  if (first && second) {
    const [here, there] = [first.addressOf(place), second.addressOf(place)];
    for (let at = 0; at < size && differing.length < MAX_DIFFERING_ELEMENTS; at++)
      if (first.memory[here + at] !== second.memory[there + at]) differing.push(at);
  }
  const shown = (show: (memory: readonly bigint[], address: number) => string): Compared['values'] => [
    first ? show(first.memory, first.addressOf(place)) : null,
    second ? show(second.memory, second.addressOf(place)) : null,
  ];
  if (size > MAX_WHOLE_ARRAY && differing.length > 0) {
    return differing.map((at) => ({
      name: `${variable.name}[${at}]`,
      values: shown((memory, address) => formatValue(memory[address + at], variable.type)),
      differs: true,
    }));
  }
  const count = Math.min(size, MAX_WHOLE_ARRAY + 1);
  const values = shown((memory, address) =>
    formatVariable(variable, memory.slice(address, address + count), MAX_WHOLE_ARRAY),
  );
  return [{ name: variable.name, values, differs: differing.length > 0 }];
}
