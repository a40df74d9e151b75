import type { Program } from '../../ir/program';
import { memoize } from '../../support/lookup';
import type { Executable } from '../executable';
import type { Code, Instruction } from '../instructions';
import type { Machine } from '../machine';
import { generate, type Exit } from './generate';
import { blocksOf, type Blocks } from './layout';
import type { Registers } from './registers';
import * as runtime from './runtime';

/** What the generated functions read and change. */
export interface RunState {
  readonly machines: readonly Machine[];
  readonly registers: Registers;
  steps: number;
  /** No block is begun that would end after so many steps. */
  readonly pause: number;
  /** Nor is a long copy that would end after so many. */
  readonly lastStep: number;
  mayDiffer(instruction: Instruction): boolean;
  /** Returns false if the machine must look for a repetition here. */
  passLoopHead(pc: number): boolean;
}

interface Part {
  readonly run: (state: RunState, label: number, base: number, depth: number) => number;
  /** Of one block in the function. */
  readonly label: number;
  readonly exits: readonly Exit[];
}

/** V8's time to optimise a function grows much faster than its length: with 400, one may take 300 ms. */
const PART_INSTRUCTIONS = 110;

const compiled = [new WeakMap<Code, CompiledCode>(), new WeakMap<Code, CompiledCode>()];
let isAllowed: boolean | undefined;

/** Only C is compiled: the long loops of SIF are summarised instead. */
export function canCompile({ objects, procedures }: Program): boolean {
  if (!objects) return false;
  for (const { parameters } of procedures.values()) if (parameters.some(({ byReference }) => byReference)) return false;
  return (isAllowed ??= mayGenerateCode());
}

function mayGenerateCode(): boolean {
  try {
    functionOf([], '');
    return true;
  } catch (thrown) {
    if (thrown instanceof EvalError) return false;
    throw thrown;
  }
}

function functionOf(parameters: readonly string[], body: string): (...values: unknown[]) => unknown {
  return new Function(...parameters, body) as (...values: unknown[]) => unknown;
}

/** A procedure as JavaScript functions, each made when a run first reaches it. */
export class CompiledCode {
  readonly blocks: Blocks;
  /** By the start of each block. */
  private readonly parts: (Part | undefined)[];
  private readonly callees: (CompiledCode | undefined)[];

  static of(executable: Executable, code: Code, runs: number): CompiledCode {
    return memoize(compiled[runs - 1], code, () => new CompiledCode(executable, code, runs));
  }

  private constructor(
    private readonly executable: Executable,
    readonly code: Code,
    private readonly runs: number,
  ) {
    this.blocks = blocksOf(code, executable);
    this.parts = code.instructions.map(() => undefined);
    this.callees = code.instructions.map(() => undefined);
  }

  calleeAt(pc: number, name: string): CompiledCode {
    return (this.callees[pc] ??= CompiledCode.of(this.executable, this.executable.code(name), this.runs));
  }

  /** From the start of a block. */
  run(state: RunState, pc: number, base: number, depth: number): Exit {
    const { run, label, exits } = this.parts[pc] ?? this.compileAround(pc);
    return exits[run(state, label, base, depth)];
  }

  private compileAround(pc: number): Part {
    const { executable, code, blocks } = this;
    const partOf = (start: number): number => Math.floor(start / PART_INSTRUCTIONS);
    const starts = [...blocks.keys()].filter((start) => partOf(start) === partOf(pc)).sort((one, other) => one - other);
    const { body, exits } = generate(executable, code, blocks, starts, this.runs);
    const scope = { ...runtime, instructions: code.instructions, objects: executable.program.objects };
    const source = `'use strict';const {${Object.keys(scope).join()}}=scope;return (function compiled(state,label,base,depth){${body}});`;
    const run = functionOf(['scope'], source)(scope) as Part['run'];
    starts.forEach((start, label) => (this.parts[start] = { run, label, exits }));
    return this.parts[pc] as Part;
  }
}
