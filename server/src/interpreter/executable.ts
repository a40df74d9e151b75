import { sizeOf } from '../ir/expression';
import { immediatePostdominators } from '../support/graph';
import { lookup, memoize } from '../support/lookup';
import type { Global, Program } from '../ir/program';
import { assemble } from './assemble';
import type { Code, Place } from './instructions';

const executables = new WeakMap<Program, Executable>();

/** A program's memory layout and its code, assembled as runs reach it. */
export class Executable {
  readonly globals = new Map<string, Place>();
  /** The global at each address below the first frame. */
  readonly owners: Global[] = [];
  /** The globals that are fields of objects, and so have no place of their own. */
  readonly residents = new Map<string, Global>();
  private readonly codes = new Map<string, Code>();
  private readonly joins = new Map<Code, number[]>();

  static of(program: Program): Executable {
    return memoize(executables, program, () => new Executable(program));
  }

  private constructor(readonly program: Program) {
    for (const variable of program.globals) {
      if (variable.isResident) {
        this.residents.set(variable.name, variable);
        continue;
      }
      this.globals.set(variable.name, { variable, storage: 'global', offset: this.owners.length });
      for (let element = 0; element < sizeOf(variable); element++) this.owners.push(variable);
    }
  }

  code(name: string): Code {
    return memoize(this.codes, name, () => assemble(lookup(this.program.procedures, name), this.program, this.globals));
  }

  /** The instruction where the two sides of the branch at `pc` meet again. */
  joinOf(code: Code, pc: number): number {
    return memoize(this.joins, code, () => {
      const graph = code.instructions.map((instruction, index) => {
        if (instruction.op === 'exit') return [];
        if (instruction.op === 'branch') return [index + 1, instruction.target];
        return instruction.op === 'jump' || instruction.op === 'return' ? [instruction.target] : [index + 1];
      });
      return immediatePostdominators(graph, graph.length - 1);
    })[pc];
  }
}
