// Where compiled code keeps values, and the places at which it takes a run over and hands it back.
import { expressionsOf } from '../../ir/statements';
import type { ScalarType } from '../../ir/types';
import { isPointer } from '../../ir/types';
import type { Executable } from '../executable';
import type { Code, Instruction } from '../instructions';
import { operandsOf } from '../../ir/expression';
import { accessesOf, plainOperandOf, type MemoryStatement } from '../../ir/memory';

/** The first slots hold the operand stack, and the machine's variables follow. Each has two words for each run. */
export const STACK_SLOTS = 64;

const WIDTHS = [1, 8, 16, 32, 64, 128];

/** By the instruction that starts each basic block, the types on the operand stack there. */
export type Blocks = ReadonlyMap<number, readonly ScalarType[]>;

/** A longer block is split, so that a long function can be compiled in parts. */
const BLOCK_INSTRUCTIONS = 55;

export function areSameTypes(first: readonly ScalarType[], second: readonly ScalarType[]): boolean {
  return (
    first.length === second.length &&
    first.every((type, at) => {
      const other = second[at];
      if (isPointer(type) || isPointer(other)) return isPointer(type) === isPointer(other);
      return type.bits === other.bits && type.signed === other.signed;
    })
  );
}

/** The blocks that can be reached. There are none if the code has anything that the front end for C never writes. */
export function blocksOf(code: Code, executable: Executable): Blocks {
  const { instructions, procedure } = code;
  const blocks = new Map<number, readonly ScalarType[]>([[0, []]]);
  blocks.set(instructions.length - 1, procedure.result ? [procedure.result] : []);
  let stack: ScalarType[] | undefined;
  let start = 0;
  const reach = (pc: number, types: readonly ScalarType[]): void => void (blocks.has(pc) || blocks.set(pc, [...types]));
  for (const [pc, instruction] of instructions.entries()) {
    const { op } = instruction;
    if (stack && (op === 'loop' || (stack.length === 0 && pc - start > BLOCK_INSTRUCTIONS))) reach(pc, stack);
    const types = blocks.get(pc);
    if (types) [stack, start] = [[...types], pc];
    if (!stack) continue;
    if (!applyTo(stack, instruction, executable)) return new Map();
    if (stack.length > STACK_SLOTS || !stack.every(({ bits }) => WIDTHS.includes(bits))) return new Map();
    if (op === 'branch' || op === 'call') reach(pc + 1, stack);
    if (op === 'branch' || op === 'jump' || op === 'return') {
      reach(instruction.target, stack);
      stack = undefined;
    }
  }
  return blocks;
}

/** Returns whether the instruction can be compiled, with these operands. */
function applyTo(stack: ScalarType[], instruction: Instruction, executable: Executable): boolean {
  const replace = (count: number, type?: ScalarType): true => {
    stack.length -= count;
    if (type) stack.push(type);
    return true;
  };
  switch (instruction.op) {
    case 'push':
      return replace(0, instruction.type);
    case 'load':
    case 'store': {
      const { variable } = instruction.place;
      if (variable.length !== undefined) return false;
      return instruction.op === 'load' ? replace(0, variable.type) : areSameTypes(stack.splice(0), [variable.type]);
    }
    case 'loadElement':
      return replace(1, instruction.place.variable.type);
    case 'unary':
    case 'convert':
    case 'binary':
    case 'pointer':
      return replace(operandsOf(instruction.expression).length, instruction.expression.type);
    case 'memory': {
      const { statement } = instruction;
      return (
        stack.length === operandCount(statement) &&
        replace(stack.length, 'target' in statement ? statement.target.type : undefined)
      );
    }
    case 'draw':
      return replace(0, instruction.statement.target.type);
    case 'opaque':
      return replace(instruction.statement.operands.length, instruction.statement.target.type);
    case 'event':
      return replace(expressionsOf(instruction.statement).length);
    case 'call': {
      const { parameters, result } = executable.code(instruction.callee).procedure;
      if (parameters.some(({ variable }) => variable.length !== undefined)) return false;
      return (
        areSameTypes(
          stack.splice(0),
          parameters.map(({ variable }) => variable.type),
        ) && replace(0, result)
      );
    }
    case 'branch':
    case 'require':
    case 'observe':
    case 'drop':
      return replace(1);
    case 'jump':
    case 'return':
    case 'loop':
    case 'skip':
    case 'exit':
      return true;
    default:
      return false;
  }
}

function operandCount(statement: MemoryStatement): number {
  const accesses = accessesOf(statement);
  const extras = [plainOperandOf(statement), 'length' in statement, statement.kind === 'copy' && statement.padding];
  return accesses.length + [...extras, ...accesses.map(({ isSizeKnown }) => isSizeKnown)].filter(Boolean).length;
}
