import type { Global, Program } from '../ir/program';
import { inputsOf } from '../ir/policy';
import { formatVariable, type State } from '../ir/state';
import { formatValue } from '../ir/types';
import { nameOfElement } from '../witness/memory-text';

const MAX_SHOWN_INPUTS = 6;
const MAX_SHOWN_ZEROS = 8;
/** A longer array is given by its elements that are not 0. */
const MAX_WHOLE_ARRAY = 16;
const MAX_SHOWN_VALUES = 40;

/** The inputs of one run, as in "when n = 4". */
export function describeInputs(program: Program, inputs: State): string {
  const events = inputsOf(program).flatMap((input) => eventsOf(program, input, inputs.get(input.name) ?? []));
  const values = describeValues(program, inputs);
  if (events.length === 0) return values ? `when ${values}` : 'in every run';
  return `when ${[...new Set(events)].slice(0, MAX_SHOWN_INPUTS).join(' and ')}${values ? `, and ${values}` : ''}`;
}

/** What the input stands for, if its values would mean nothing to a reader. */
function eventsOf({ source }: Program, { failure, role, span }: Global, values: readonly bigint[]): string[] {
  const set = [...values.keys()].filter((at) => values[at] !== 0n);
  if (set.length === 0 || (!failure && role !== 'results')) return [];
  const { line } = source.locate(span);
  if (!failure) return [`the trusted code at line ${line} gives certain results`];
  const calls = set.length === 1 && set[0] === 0 ? '' : ` in call ${set.map((at) => at + 1).join(', ')}`;
  return [`the ${failure} at line ${line} fails${calls}`];
}

function describeValues(program: Program, inputs: State): string | undefined {
  const valuesOf = ({ name, length = 1 }: Global): readonly bigint[] =>
    inputs.get(name) ?? new Array<bigint>(length).fill(0n);
  const isSet = (input: Global): boolean => valuesOf(input).some((value) => value !== 0n);
  const all = inputsOf(program).filter(
    (input) => !input.failure && input.role !== 'results' && (!(input.isHidden || input.leftOpen) || isSet(input)),
  );
  if (all.length === 0) return undefined;
  const isShort = all.length <= MAX_SHOWN_INPUTS && all.every(({ length = 1 }) => length <= MAX_SHOWN_ZEROS);
  const shown = isShort ? all : all.filter(isSet);
  const isSparse = ({ length = 1 }: Global): boolean => length > MAX_WHOLE_ARRAY;
  const values = shown.flatMap((input) => {
    if (!isSparse(input)) return `${input.name} = ${formatVariable(input, valuesOf(input), Infinity)}`;
    return valuesOf(input).flatMap((value, at) =>
      value ? `${nameOfElement(program, input.name, at)} = ${formatValue(value, input.type)}` : [],
    );
  });
  if (values.length > MAX_SHOWN_VALUES) return `${values.slice(0, MAX_SHOWN_VALUES).join(', ')}, …`;
  if (shown.length < all.length || shown.some(isSparse))
    values.push(`every ${shown.length > 0 ? 'other ' : ''}input is 0`);
  return values.join(', ');
}
