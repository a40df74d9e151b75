// Translates basic blocks of the stack machine into one JavaScript function, for one run or for two side by side.
// The function does only what is routine. For anything else it returns, and the machine takes that statement itself.
import { expressionsOf } from '../../ir/statements';
import { operandsOf, sizeOf } from '../../ir/expression';
import { convertValue, isDivision } from '../../ir/operators';
import { isPointer, type ScalarType } from '../../ir/types';
import { lookup } from '../../support/lookup';
import type { Executable } from '../executable';
import type { Code, Instruction, Place } from '../instructions';
import { hashed, seedOf, wordsIn } from '../stand-in';
import { Arithmetic, constantWords, wordsOf, type Words } from './arithmetic';
import { areSameTypes, STACK_SLOTS, type Blocks } from './layout';
import { MemoryCode } from './memory-code';
import { Writer, type Operand, type Slot } from './writer';

/** Where the function has left the runs, and why. */
export interface Exit {
  /** `transfer` is a call or the end of one, and `onward` is a block of another function. */
  readonly reason: 'unusual' | 'steps' | 'transfer' | 'onward';
  readonly pc: number;
  readonly stack: readonly ScalarType[];
  /** The steps of a block are counted at its start. So many of them were not taken. */
  untaken: number;
}

export interface Generated {
  /** Of a function of `state`, an index into `starts`, `base` and `depth`, which returns an index into `exits`. */
  readonly body: string;
  readonly exits: readonly Exit[];
}

const STEPS = new Set<Instruction['op']>(['store', 'branch', 'return', 'memory', 'skip']);

/** `starts` are consecutive blocks, in order. */
export function generate(
  executable: Executable,
  code: Code,
  blocks: Blocks,
  starts: readonly number[],
  runs: number,
): Generated {
  return new Generator(
    executable,
    code,
    blocks,
    new Map(starts.map((start, label) => [start, label])),
    new Writer(runs),
  ).generate();
}

class Generator {
  private readonly exits: Exit[] = [];
  private readonly arithmetic: Arithmetic;
  private readonly memory: MemoryCode;
  private stack: Operand[] = [];
  private label = 0;

  constructor(
    executable: Executable,
    private readonly code: Code,
    private readonly blocks: Blocks,
    /** By the start of each block. They have no gaps, so that V8 makes the `switch` a table. */
    private readonly labels: ReadonlyMap<number, number>,
    private readonly writer: Writer,
  ) {
    this.arithmetic = new Arithmetic(writer.bindOnce);
    this.memory = new MemoryCode(writer, this.arithmetic, executable.program.objects ?? new Map());
  }

  generate(): Generated {
    const { writer, exits } = this;
    writer.emit(
      `const {words,uppers,blocks}=state.registers,{pause}=state,blockBase=(base+${STACK_SLOTS})*${writer.runs},wordBase=2*blockBase;`,
    );
    writer.each((run) => writer.emit(`const memory${run}=state.machines[${run}].memory;`));
    writer.emit('let steps=state.steps,exit=0;run:for(;;)switch(label){');
    for (const start of this.labels.keys()) this.block(start);
    writer.emit('}state.steps=steps;return exit;');
    return { body: writer.lines.join('\n'), exits };
  }

  private block(start: number): void {
    const { writer, blocks } = this;
    const types = lookup(blocks, start);
    writer.openBlock((this.label = lookup(this.labels, start)));
    const heading = writer.lines.push('') - 1;
    this.stack = types.map((type, offset) => ({
      type,
      runs: writer.each((run) => writer.read({ offset }, type, run)),
    }));
    const restarts: { exit: Exit; taken: number }[] = [];
    let steps = 0;
    for (let pc = start; ; pc++) {
      if (pc === start || this.stack.length === 0) {
        writer.bailOut = this.leave('unusual', pc, pc === start ? types : []);
        restarts.push({ exit: this.exits[this.exits.length - 1], taken: steps });
      }
      if (pc > start && blocks.has(pc)) {
        writer.emit(this.endWith(pc));
        break;
      }
      const instruction = this.code.instructions[pc];
      if (STEPS.has(instruction.op)) steps++;
      if (!this.instruction(instruction, pc)) break;
    }
    for (const { exit, taken } of restarts) exit.untaken = steps - taken;
    if (steps > 0)
      writer.lines[heading] = `if(steps+${steps}>pause)${this.leave('steps', start, types)}steps+=${steps};`;
    writer.emit('}');
  }

  /** Returns whether the block goes on. */
  private instruction(instruction: Instruction, pc: number): boolean {
    const { writer } = this;
    switch (instruction.op) {
      case 'branch': {
        const condition = this.pop();
        writer.requireAlike(condition);
        writer.emit(`if(${condition.runs[0].low}===0){`);
        writer.emit(`${this.goTo(instruction.target)}}`);
        writer.emit(this.endWith(pc + 1));
        return false;
      }
      case 'jump':
      case 'return':
        writer.emit(this.endWith(instruction.target));
        return false;
      case 'call':
      case 'exit':
        writer.emit(this.leave('transfer', pc, this.spill()));
        return false;
      case 'loop':
        if (writer.runs === 1) writer.bailOutIf(`!state.passLoopHead(${pc})`);
        return true;
      case 'store':
        writer.write(slotOf(instruction.place), this.pop());
        return true;
      case 'require':
        for (const { low } of this.pop().runs) writer.bailOutIf(`${low}===0`);
        return true;
      case 'observe':
        writer.requireAlike(this.pop(), pc);
        return true;
      case 'event':
        this.stack.length -= expressionsOf(instruction.statement).length;
        writer.emit(writer.bailOut);
        return true;
      case 'drop':
        this.pop();
        return true;
      case 'skip':
        return true;
      default: {
        const result = this.evaluate(instruction, pc);
        if (result) this.stack.push(result);
        return true;
      }
    }
  }

  private evaluate(instruction: Instruction, pc: number): Operand | undefined {
    const { writer, arithmetic, stack } = this;
    const make = (type: ScalarType, words: (run: number) => Words): Operand => ({ type, runs: writer.each(words) });
    switch (instruction.op) {
      case 'push': {
        const { type, value } = instruction;
        return make(type, () => ({ ...constantWords(value), block: isPointer(type) ? 'NULL_BLOCK' : undefined }));
      }
      case 'load': {
        const { type } = instruction.place.variable;
        return make(type, (run) => writer.read(slotOf(instruction.place), type, run));
      }
      case 'loadElement': {
        const { variable } = instruction.place;
        const { offset, isInFrame } = slotOf(instruction.place);
        const index = this.pop();
        writer.requireAlike(index, pc);
        for (const { low, high } of index.runs) writer.bailOutIf(`${high}!==0||${low}>>>0>=${sizeOf(variable)}`);
        return make(variable.type, (run) =>
          writer.read({ offset: `${offset}+${index.runs[run].low}`, isInFrame }, variable.type, run),
        );
      }
      case 'unary': {
        const [{ operator, type }, { runs }] = [instruction.expression, this.pop()];
        return make(type, (run) => arithmetic.unary(operator, runs[run], type));
      }
      case 'convert': {
        const [{ type }, { runs, type: from }] = [instruction.expression, this.pop()];
        const [{ constant }] = runs;
        return make(type, (run) =>
          constant === undefined
            ? arithmetic.convert(runs[run], from, type)
            : constantWords(convertValue(constant, type)),
        );
      }
      case 'binary': {
        const { operator, type } = instruction.expression;
        const [left, right] = stack.splice(-2);
        if (isDivision(operator)) {
          for (const operand of [left, right]) writer.requireAlike(operand, pc);
          for (const divisor of right.runs) writer.bailOutIf(`(${wordsOf(divisor, right.type).join('|')})===0`);
        }
        return make(type, (run) => arithmetic.binary(operator, left.runs[run], right.runs[run], left.type, right.type));
      }
      case 'pointer': {
        const { expression } = instruction;
        const operands = stack.splice(stack.length - operandsOf(expression).length);
        return make(expression.type, (run) =>
          this.memory.pointer(
            expression,
            operands.map(({ runs }) => runs[run]),
            run,
          ),
        );
      }
      case 'memory':
        return this.memory.statement(instruction.statement, stack.splice(0), pc);
      case 'draw': {
        const { type } = instruction.statement.target;
        return make(type, (run) => {
          const value = writer.bind(`memory${run}.supply.draw(instructions[${pc}].statement.stream)`);
          return arithmetic.fromWords(
            [0, 32, 64, 96].map((shift) => `lowOf(${value}>>${shift}n)`),
            type,
          );
        });
      }
      case 'opaque': {
        const { operands, target } = instruction.statement;
        const given = stack.splice(stack.length - operands.length);
        return make(target.type, (run) => {
          writer.emit(`memory${run}.supply.count(instructions[${pc}].results);`);
          const words = given.flatMap(({ runs, type }) => wordsOf(runs[run], type).slice(0, wordsIn(type)));
          const [mix, gated] = ['mix', 'gated'].map(
            (step) => (first: string, second: string) => writer.bind(`${step}(${first},${second})`),
          );
          return arithmetic.fromWords(
            hashed(String(seedOf(instruction.statement)), words, wordsIn(target.type), { mix, gated }),
            target.type,
          );
        });
      }
      default:
        throw new Error(`'${instruction.op}' cannot be compiled`);
    }
  }

  /** The types differ only where a function would end without its result. */
  private goTo(pc: number, mayFallThrough = false): string {
    const types = lookup(this.blocks, pc);
    if (
      !areSameTypes(
        types,
        this.stack.map(({ type }) => type),
      )
    )
      return this.writer.bailOut;
    this.spill();
    const label = this.labels.get(pc);
    if (label === undefined) return this.leave('onward', pc, types);
    return mayFallThrough && label === this.label + 1 ? '' : `label=${label};continue run;`;
  }

  private endWith(pc: number): string {
    return this.goTo(pc, true);
  }

  private spill(): ScalarType[] {
    this.stack.forEach((operand, offset) => this.writer.write({ offset }, operand));
    return this.stack.map(({ type }) => type);
  }

  private leave(reason: Exit['reason'], pc: number, stack: readonly ScalarType[]): string {
    return `{exit=${this.exits.push({ reason, pc, stack, untaken: 0 }) - 1};break run;}`;
  }

  private pop(): Operand {
    return this.stack.pop() as Operand;
  }
}

function slotOf({ storage, offset }: Place): Slot {
  return storage === 'global' ? { offset: STACK_SLOTS + offset } : { offset, isInFrame: true };
}
