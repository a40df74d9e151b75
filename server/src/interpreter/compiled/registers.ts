import { sizeOf } from '../../ir/expression';
import { isPointer, type ScalarType } from '../../ir/types';
import type { Block } from '../block';
import type { Frame, Machine } from '../machine';
import { pointerOf, tagOf } from '../pointer';
import { isLong, isWide } from './arithmetic';
import { STACK_SLOTS } from './layout';
import { blockOf, highOf, join, lowOf, NULL_BLOCK } from './runtime';

/** The operand stacks and the variables of the runs, while compiled code has them. */
export class Registers {
  words = new Int32Array(0);
  /** The third and fourth words of long integers. */
  uppers = new Int32Array(0);
  readonly blocks: Block[] = [];

  constructor(private readonly machines: readonly Machine[]) {}

  takeFromMachines(stack: readonly ScalarType[]): void {
    const { machines, blocks } = this;
    this.reserve(machines[0].variables.length);
    this.forEachSlot(stack, (slot, type) =>
      machines.forEach((machine, run) => {
        const value = slot < STACK_SLOTS ? machine.stack[slot] : machine.variables[slot - STACK_SLOTS];
        const cell = slot * machines.length + run;
        this.words[2 * cell] = lowOf(value);
        if (isWide(type)) this.words[2 * cell + 1] = highOf(value);
        if (isLong(type)) this.uppers.set([lowOf(value >> 64n), highOf(value >> 64n)], 2 * cell);
        if (isPointer(type)) blocks[cell] = blockOf(machine.memory, tagOf(value));
      }),
    );
  }

  giveToMachines(stack: readonly ScalarType[]): void {
    const { machines, words, uppers, blocks } = this;
    for (const machine of machines) {
      const { variables, frame } = machine;
      const count = frame.base + frame.code.frameSize;
      while (variables.length < count) variables.push(0n);
      variables.length = count;
      machine.stack.length = stack.length;
    }
    this.forEachSlot(stack, (slot, type) =>
      machines.forEach((machine, run) => {
        const cell = slot * machines.length + run;
        const low = words[2 * cell];
        const integer = isLong(type)
          ? (join(uppers[2 * cell], uppers[2 * cell + 1], type.signed) << 64n) | join(low, words[2 * cell + 1], false)
          : isWide(type)
            ? join(low, words[2 * cell + 1], type.signed)
            : BigInt(type.signed ? low : low >>> 0);
        const value = isPointer(type) ? pointerOf(blocks[cell].tag, integer) : integer;
        if (slot < STACK_SLOTS) machine.stack[slot] = value;
        else machine.variables[slot - STACK_SLOTS] = value;
      }),
    );
  }

  /** Moves the arguments from the stack into a new frame, and clears the rest of it. */
  openFrame(base: number, parameterSize: number, frameSize: number): void {
    this.reserve(base + frameSize);
    const { words, uppers, blocks } = this;
    const runs = this.machines.length;
    const first = (STACK_SLOTS + base) * runs;
    for (let cell = 0; cell < frameSize * runs; cell++) {
      const isArgument = cell < parameterSize * runs;
      words[2 * (first + cell)] = isArgument ? words[2 * cell] : 0;
      words[2 * (first + cell) + 1] = isArgument ? words[2 * cell + 1] : 0;
      uppers[2 * (first + cell)] = isArgument ? uppers[2 * cell] : 0;
      uppers[2 * (first + cell) + 1] = isArgument ? uppers[2 * cell + 1] : 0;
      blocks[first + cell] = isArgument ? blocks[cell] : NULL_BLOCK;
    }
  }

  /** For a single run: whether its variables have these low words. */
  startsWith(lowWords: readonly number[]): boolean {
    for (let address = lowWords.length - 1; address >= 0; address--)
      if (this.words[2 * (STACK_SLOTS + address)] !== lowWords[address]) return false;
    return true;
  }

  private reserve(variables: number): void {
    const cells = (STACK_SLOTS + variables) * this.machines.length;
    if (cells <= this.blocks.length) return;
    [this.words, this.uppers] = [this.words, this.uppers].map((old) => {
      const grown = new Int32Array(4 * cells);
      grown.set(old);
      return grown;
    });
    while (this.blocks.length < 2 * cells) this.blocks.push(NULL_BLOCK);
  }

  private forEachSlot(stack: readonly ScalarType[], visit: (slot: number, type: ScalarType) => void): void {
    const [{ executable, frame: innermost }] = this.machines;
    stack.forEach((type, slot) => visit(slot, type));
    executable.owners.forEach(({ type }, address) => visit(STACK_SLOTS + address, type));
    for (let frame: Frame | undefined = innermost; frame; frame = frame.caller)
      for (const { variable, offset } of frame.code.places)
        for (let element = 0; element < sizeOf(variable); element++)
          visit(STACK_SLOTS + frame.base + offset + element, variable.type);
  }
}
