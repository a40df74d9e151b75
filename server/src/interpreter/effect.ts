import { sizeOf } from '../ir/expression';
import { formatElements, formatVariable } from '../ir/state';
import { formatValue } from '../ir/types';
import type { Instruction, Place } from './instructions';
import type { Machine } from './machine';
import { formatPointer, type Pointer, pointerAt } from './pointers';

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
    case 'observe':
      return describeObservation(machine, instruction);
    case 'call':
      return describeCall(machine, instruction.callee);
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

/** The whole assignment, if the next instruction stores the second half of a pointer. */
export function describePointerStore(machine: Machine, { name, offset }: Pointer): string {
  const at = (element: number): string =>
    formatPointer(machine, machine.peek(), machine.memory[machine.addressOf(offset) + element]);
  if (machine.instruction.op !== 'storeElement') return `${name} = ${formatElements(offset.variable, at)}`;
  return `${name}[${machine.peek(1)}] = ${at(Number(machine.peek(1)))}`;
}

/** A reference to a global goes by the global's name. */
export function nameOf(machine: Machine, place: Place): string {
  return (machine.executable.owners[machine.addressOf(place)] ?? place.variable).name;
}

function describeObservation(machine: Machine, { statement }: Extract<Instruction, { op: 'observe' }>): string {
  const value = machine.peek();
  if (statement.measure === 'object') return `in ${machine.executable.program.objects?.get(value)?.name ?? 'NULL'}`;
  return `${statement.measure === 'offset' ? 'byte offset' : 'length'} ${value}`;
}

function describeCall(machine: Machine, callee: string): string {
  const { stack } = machine;
  const { procedure, places, parameterSize } = machine.executable.code(callee);
  const start = stack.length - parameterSize;
  const shown = places.slice(0, procedure.parameters.length).flatMap((place) => {
    const { variable, storage, offset } = place;
    if (variable.isInternal) return [];
    const pointer = pointerAt(machine, place, places);
    if (pointer)
      return `${pointer.name} = ${formatPointer(machine, stack[start + pointer.object.offset], stack[start + offset])}`;
    const [cells, from] =
      storage === 'local' ? [stack, start + offset] : [machine.memory, Number(stack[start + offset])];
    return `${variable.name} = ${formatVariable(variable, cells.slice(from, from + sizeOf(variable)))}`;
  });
  return `${procedure.name}(${shown.join(', ')})`;
}
