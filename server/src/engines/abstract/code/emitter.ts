// The code of one procedure while it is written: its instructions, its jumps, and where its variables and objects are.
import { sizeOf, type Site, type Variable } from '../../../ir/expression';
import type { Procedure, Program, Statement } from '../../../ir/program';
import { memoize } from '../../../support/lookup';
import { between } from '../domain/integer';
import { INVALID, type Values } from '../domain/values';
import { ADDRESS, DISTANCE, TRUTH, wordType } from '../domain/word-type';
import type { Statics } from '../memory/statics';
import { FrameLayout } from './frame-layout';
import { Instruction, NONE, Op, type Register } from './instruction';

export interface Linkage {
  readonly program: Program;
  readonly values: Values;
  readonly statics: Statics;
  /** Whether a listener is shown each value that is assigned or loaded. */
  readonly isTraced: boolean;
  readonly hasRelations: boolean;
}

/** The jumps to a place that is still to come. */
export type Label = Instruction[];

export class Emitter {
  readonly instructions: Instruction[] = [];
  readonly frame: FrameLayout;
  /** By object, the register that points to an array of variable length. */
  readonly arrays = new Map<number, Register>();

  constructor(
    readonly procedure: Procedure,
    readonly linkage: Linkage,
  ) {
    this.frame = new FrameLayout(procedure);
  }

  emit(op: Op, site: Site, type = TRUTH, target = NONE, a = NONE, b = NONE, c = NONE): Instruction {
    const instruction = new Instruction(op, this.procedure, site, type, target, a, b, c);
    this.instructions.push(instruction);
    return instruction;
  }

  jump(destination: Label, site: Site): void {
    destination.push(this.emit(Op.Jump, site));
  }

  land(label: Label): void {
    const { instructions } = this;
    for (const jump of label) jump.n = instructions.length;
  }

  constant(value: bigint): Register {
    return this.frame.constant(this.linkage.values.constant(value));
  }

  /** Undefined unless the object is an array of variable length. */
  array(object: number): Register | undefined {
    const { statics, values } = this.linkage;
    if (!statics.object(object).isDynamic) return undefined;
    const dangling = values.pointer([INVALID], between(DISTANCE.min, DISTANCE.max), 0n);
    return memoize(this.arrays, object, () => this.frame.add(ADDRESS, 1, dangling));
  }

  automatic(object: number): number {
    return this.frame.automatic(this.linkage.statics.layoutOf(object));
  }

  /** Gives a register with the number of the variable's first cell. */
  locate(variable: Variable, site: Site): Register {
    const { frame } = this;
    if (variable.slot === undefined) return frame.constant(this.linkage.statics.cellOf(variable.name));
    const cell = frame.cellOf(variable.slot);
    return this.procedure.parameters[variable.slot]?.byReference ? cell : this.locateCell(cell, site);
  }

  locateCell(cell: Register, site: Site): Register {
    const instruction = this.emit(Op.Cell, site, DISTANCE, this.frame.add(DISTANCE));
    instruction.n = cell;
    return instruction.target;
  }

  set(target: Variable, element: Register, value: Register, site: Site): void {
    this.emit(Op.Set, site, wordType(target.type), NONE, this.locate(target, site), element, value).n = sizeOf(target);
  }

  assign(
    statement: Statement,
    target: Variable,
    element: Register | undefined,
    compute: (into?: Register) => Register,
  ): void {
    const [type, register] = [wordType(target.type), this.frame.registerOf(target)];
    const value = compute(register);
    if (register === undefined) this.set(target, element ?? this.frame.constant(0), value, statement.site);
    if (this.linkage.isTraced) this.emit(Op.Trace, statement.site, type, NONE, value).statement = statement;
  }
}
