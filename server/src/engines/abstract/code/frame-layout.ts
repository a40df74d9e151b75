import { operandsOf, sizeOf, type Call, type Expression, type Variable } from '../../../ir/expression';
import type { Procedure } from '../../../ir/program';
import { expressionsOf, forEachStatement } from '../../../ir/statements';
import { memoize } from '../../../support/lookup';
import type { Handle } from '../domain/values';
import { DISTANCE, isPointerId, NO_TYPE, TRUTH, wordType, type WordType } from '../domain/word-type';
import type { Layout } from '../memory/layout';
import type { Automatic, Register } from './instruction';

/** Gives out the cells of a procedure's frame: to variables, automatic objects, constants and temporaries. */
export class FrameLayout {
  readonly cells: Handle[] = [];
  readonly types: number[] = [];
  readonly automatics: Automatic[] = [];
  readonly pointerCells: Register[] = [];
  readonly pointerRegisters: Register[] = [];
  readonly parameterCells: number;
  private readonly cellsBySlot: Register[] = [];
  private readonly constants = new Map<Handle, Register>();
  private readonly automaticsByLayout = new Map<Layout, number>();
  /** The slots of the variables that are, or are passed as, references. */
  private readonly shared: Set<number | undefined>;

  constructor(procedure: Procedure) {
    const { parameters, locals } = procedure;
    this.shared = slotsPassedByReference(procedure);
    locals.forEach((variable, slot) => {
      const isReference = parameters[slot]?.byReference;
      const type = wordType(variable.type);
      const cell = isReference ? this.add(DISTANCE) : this.add(type, sizeOf(variable));
      this.cellsBySlot.push(cell);
      if (isReference) this.shared.add(slot);
    });
    this.parameterCells = this.cellsBySlot[parameters.length] ?? this.cells.length;
  }

  cellOf(slot: number): Register {
    return this.cellsBySlot[slot];
  }

  /** Only a local scalar that no other procedure can reach has one. */
  registerOf({ slot, length }: Variable): Register | undefined {
    return slot === undefined || length !== undefined || this.shared.has(slot) ? undefined : this.cellsBySlot[slot];
  }

  add(type: WordType, count = 1, initial: Handle = 0): Register {
    const first = this.append(type.id, count, initial);
    if (type.isPointer) for (let next = first; next < first + count; next++) this.pointerRegisters.push(next);
    return first;
  }

  addRecord(size: number): Register {
    return this.append(NO_TYPE, size, 0);
  }

  constant(handle: Handle): Register {
    return this.constants.get(handle) ?? memoize(this.constants, handle, () => this.append(NO_TYPE, 1, handle));
  }

  isConstant(register: Register): boolean {
    return this.constants.get(this.cells[register]) === register;
  }

  /** Gives the object's index in `automatics`. */
  automatic(layout: Layout): number {
    return memoize(this.automaticsByLayout, layout, () => {
      const liveness = this.add(TRUTH);
      for (const type of layout.types) {
        const cell = this.append(type, 1, 0);
        if (isPointerId(type)) this.pointerCells.push(cell);
      }
      return this.automatics.push({ layout, liveness }) - 1;
    });
  }

  private append(type: number, count: number, initial: Handle): Register {
    const first = this.cells.length;
    for (let added = 0; added < count; added++) {
      this.cells.push(initial);
      this.types.push(type);
    }
    return first;
  }
}

function slotsPassedByReference({ body }: Procedure): Set<number | undefined> {
  const slots = new Set<number | undefined>();
  const visitCall = (call: Call): void => {
    for (const argument of call.arguments) if (argument.kind === 'reference') slots.add(argument.variable.slot);
  };
  const visit = (expression: Expression): void => {
    if (expression.kind === 'call') visitCall(expression);
    operandsOf(expression).forEach(visit);
  };
  forEachStatement(body, (statement) => {
    if (statement.kind === 'call') visitCall(statement.call);
    expressionsOf(statement).forEach(visit);
  });
  return slots;
}
