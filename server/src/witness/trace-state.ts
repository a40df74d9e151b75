import { sizeOf, type Variable } from '../ir/expression';
import type { Place } from '../interpreter/instructions';
import type { Machine } from '../interpreter/machine';
import { formatPointer, pointerAt } from '../interpreter/pointers';
import { formatElements } from '../ir/state';
import { formatValue } from '../ir/types';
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
  ].filter(({ variable }) => !variable.isInternal && !variable.pointer);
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
  const either = first ?? second;
  const pointer = either && pointerAt(either, place);
  const { variable } = place;
  const { name } = pointer ?? variable;
  const cell = (machine: Machine, part: Place, at: number): bigint => machine.memory[machine.addressOf(part) + at];
  const element = (machine: Machine, at: number): string =>
    pointer
      ? formatPointer(machine, cell(machine, pointer.object, at), cell(machine, pointer.offset, at))
      : formatValue(cell(machine, place, at), variable.type);
  const shown = (show: (machine: Machine) => string): Compared['values'] => [
    first ? show(first) : null,
    second ? show(second) : null,
  ];
  const differing =
    first && second ? differingElements(pointer ? [pointer.offset, pointer.object] : [place], first, second) : [];
  if (sizeOf(variable) > MAX_WHOLE_ARRAY && differing.length > 0)
    return differing.map((at) => ({
      name: `${name}[${at}]`,
      values: shown((machine) => element(machine, at)),
      differs: true,
    }));
  const values = shown((machine) => formatElements(variable, (at) => element(machine, at), MAX_WHOLE_ARRAY));
  return [{ name, values, differs: differing.length > 0 }];
}

/** The first few indices at which any of these variables, all of one size, differs. */
function differingElements(places: readonly Place[], first: Machine, second: Machine): number[] {
  const found = places.flatMap((place) => {
    const [here, there] = [first.addressOf(place), second.addressOf(place)];
    const indices: number[] = [];
    for (let at = 0; at < sizeOf(place.variable) && indices.length < MAX_DIFFERING_ELEMENTS; at++)
      if (first.memory[here + at] !== second.memory[there + at]) indices.push(at);
    return indices;
  });
  return [...new Set(found)].sort((a, b) => a - b).slice(0, MAX_DIFFERING_ELEMENTS);
}
