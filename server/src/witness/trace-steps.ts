import { describeEffect, describePointerStore } from '../interpreter/effect';
import type { Machine } from '../interpreter/machine';
import { type Pointer, pointerAt } from '../interpreter/pointers';
import { formatValue } from '../ir/types';
import type { Pair } from './trace-data';
import { Outline } from './trace-outline';
import type { RunIndex } from './tracker';

/** Whether the next instruction is a step worth a row. A branch inside an expression is one only if it parts the runs. */
export function isStep(runs: readonly RunIndex[], machines: Pair<Machine>): boolean {
  const lead = machines[runs[0]];
  switch (lead.instruction.op) {
    case 'store':
    case 'storeElement':
      return !lead.instruction.place.variable.isInternal && !lead.instruction.place.variable.pointer;
    case 'call':
    case 'return':
    case 'skip':
      return true;
    case 'branch':
      return headAt(lead) !== undefined || (runs.length === 2 && differs(runs, machines));
    default:
      return false;
  }
}

/** The pointer whose second half the next instruction stores, if witnesses show that pointer. */
export function completedPointer(machine: Machine): Pointer | undefined {
  const { instruction } = machine;
  if ((instruction.op !== 'store' && instruction.op !== 'storeElement') || !instruction.place.variable.pointer)
    return undefined;
  const pointer = pointerAt(machine, instruction.place);
  return pointer?.offset.variable.isInternal ? undefined : pointer;
}

export function headAt({ frame, instruction }: Machine): 'if' | 'loop' | undefined {
  return Outline.of(frame.code.procedure).heads.get(instruction.site);
}

/** Whether only one run takes the next step, or the two take it with different values. */
export function differs(runs: readonly RunIndex[], [first, second]: Pair<Machine>): boolean {
  if (runs.length === 1) return true;
  for (let depth = operandCount(first) - 1; depth >= 0; depth--)
    if (first.peek(depth) !== second.peek(depth)) return true;
  return false;
}

/** As `describeEffect`, and also for the parts of a step that a timing leak or a fault can be at. */
export function effectOf(machine: Machine): string {
  const { instruction } = machine;
  if (instruction.op === 'loadElement' || instruction.op === 'checkIndex') return `index ${machine.peek()}`;
  if (instruction.op === 'binary') {
    const { operator, left, right } = instruction.expression;
    return `${formatValue(machine.peek(1), left.type)} ${operator} ${formatValue(machine.peek(), right.type)}`;
  }
  const pointer = completedPointer(machine);
  if (pointer) return describePointerStore(machine, pointer);
  const effect = describeEffect(machine) ?? '';
  return instruction.op === 'branch' && !headAt(machine) ? `first operand ${effect}` : effect;
}

function operandCount({ instruction, executable, frame }: Machine): number {
  switch (instruction.op) {
    case 'store':
      return instruction.count;
    case 'storeElement':
    case 'binary':
      return 2;
    case 'call':
      return executable.code(instruction.callee).parameterSize;
    case 'return':
      return frame.code.procedure.result ? 1 : 0;
    case 'skip':
      return 0;
    default:
      return 1;
  }
}
