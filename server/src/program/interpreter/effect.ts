import { sizeOf } from '../expression';
import { formatVariable } from '../state';
import { formatValue } from '../types';
import type { Place } from './instructions';
import type { Machine } from './machine';

/** What the machine's next instruction will do, in words. Undefined if it is only a part of a step. */
export function describeEffect(machine: Machine): string | undefined {
  const { instruction, stack } = machine;
  if ('place' in instruction && instruction.place?.variable.isInternal) return undefined;
  switch (instruction.op) {
    case 'store': {
      const { variable } = instruction.place;
      const values = stack.slice(-instruction.count);
      const filled = values.length < sizeOf(variable) ? new Array<bigint>(sizeOf(variable)).fill(values[0]) : values;
      return `${nameOf(machine, instruction.place)} = ${formatVariable(variable, filled)}`;
    }
    case 'storeElement': {
      const value = formatValue(machine.peek(), instruction.place.variable.type);
      return `${nameOf(machine, instruction.place)}[${machine.peek(1)}] = ${value}`;
    }
    case 'branch':
      return String(machine.peek() !== 0n);
    case 'call': {
      const { procedure, places, parameterSize } = machine.executable.code(instruction.callee);
      const start = stack.length - parameterSize;
      const shown = places.slice(0, procedure.parameters.length).map(({ variable, storage, offset }) => {
        const [cells, from] =
          storage === 'local' ? [stack, start + offset] : [machine.memory, Number(stack[start + offset])];
        return `${variable.name} = ${formatVariable(variable, cells.slice(from, from + sizeOf(variable)))}`;
      });
      return `${procedure.name}(${shown.join(', ')})`;
    }
    case 'return': {
      const { result } = machine.frame.code.procedure;
      return result ? `return ${formatValue(machine.peek(), result)}` : 'return';
    }
    case 'skip':
      return 'skip';
    default:
      return undefined;
  }
}

/** A reference to a global goes by the global's name. */
export function nameOf(machine: Machine, place: Place): string {
  return (machine.executable.owners[machine.addressOf(place)] ?? place.variable).name;
}
