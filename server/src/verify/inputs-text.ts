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
  const valuesOf = ({ name, length = 1 }: Global): readonly bigint[] =>
    inputs.get(name) ?? new Array<bigint>(length).fill(0n);
  const isSet = (input: Global): boolean => valuesOf(input).some((value) => value !== 0n);
  const all = inputsOf(program).filter((input) => !(input.isHidden || input.leftOpen) || isSet(input));
  if (all.length === 0) return 'in every run';
  const isShort = all.length <= MAX_SHOWN_INPUTS && all.every(({ length = 1 }) => length <= MAX_SHOWN_ZEROS);
  const shown = isShort ? all : all.filter(isSet);
  const isSparse = ({ length = 1 }: Global): boolean => length > MAX_WHOLE_ARRAY;
  const values = shown.flatMap((input) => {
    if (!isSparse(input)) return `${input.name} = ${formatVariable(input, valuesOf(input), Infinity)}`;
    return valuesOf(input).flatMap((value, at) =>
      value ? `${nameOfElement(program, input.name, at)} = ${formatValue(value, input.type)}` : [],
    );
  });
  if (values.length > MAX_SHOWN_VALUES) return `when ${values.slice(0, MAX_SHOWN_VALUES).join(', ')}, …`;
  if (shown.length < all.length || shown.some(isSparse))
    values.push(`every ${shown.length > 0 ? 'other ' : ''}input is 0`);
  return `when ${values.join(', ')}`;
}
