// What the uses of registers say about a procedure's instructions.
import { memoize } from '../../../support/lookup';
import { NO_TYPE } from '../domain/word-type';
import { NONE, Op, operandRegisters, type Instruction, type Register } from './instruction';

export function markLabels(instructions: readonly Instruction[]): void {
  for (const { op, n } of instructions)
    if (op === Op.Jump || op === Op.Branch || op === Op.Repeat) instructions[n].isLabel = true;
}

/** Finds the registers that are dead at every label, and takes their types away so that no join looks at them. */
export function markTransients(instructions: readonly Instruction[], types: Uint8Array): void {
  const writtenIn = new Int32Array(types.length);
  const isCarried = new Uint8Array(types.length);
  let block = 1;
  for (const instruction of instructions) {
    const { isLabel, target } = instruction;
    if (isLabel) block++;
    for (const register of operandRegisters(instruction))
      if (register !== NONE && writtenIn[register] !== block) isCarried[register] = 1;
    if (target !== NONE) writtenIn[target] = block;
  }
  for (const instruction of instructions) {
    if (instruction.target === NONE || isCarried[instruction.target]) continue;
    instruction.isTransient = true;
    types[instruction.target] = NO_TYPE;
  }
}

/** A backward slice, blind to the order of instructions, from the conditions, addresses and lengths. */
export function markSteering(instructions: readonly Instruction[]): Set<Register> {
  const writers = new Map<Register, Instruction[]>();
  for (const instruction of instructions) memoize(writers, instruction.target, () => []).push(instruction);
  writers.delete(NONE);
  const steering = new Set(instructions.flatMap(steeringOperands));
  for (const register of steering) {
    for (const writer of writers.get(register) ?? []) {
      writer.steers = true;
      if (writer.op <= Op.Extent) steering.add(writer.a).add(writer.b);
    }
  }
  steering.delete(NONE);
  return steering;
}

function steeringOperands({ op, a, b, c }: Instruction): Register[] {
  switch (op) {
    case Op.Branch:
    case Op.Require:
    case Op.Presume:
    case Op.CheckIndex:
    case Op.Load:
    case Op.Store:
      return [a];
    case Op.Divide:
    case Op.Remainder:
      return [b];
    case Op.Fill:
      return [a, c];
    case Op.Copy:
    case Op.Compare:
      return [a, b, c];
    default:
      return [];
  }
}
