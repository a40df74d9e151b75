// Translates a procedure to register code. Calls and branches inside expressions become instructions of their own.
import { known } from '../../../ir/build';
import { sizeOf, type Binary, type Call, type Expression, type Site, type Variable } from '../../../ir/expression';
import type { MemoryStatement } from '../../../ir/memory';
import { OverflowFlow } from '../../../ir/presumptions/overflow-flow';
import type { Procedure, Program, Statement } from '../../../ir/program';
import { usesMemory } from '../../../ir/statements';
import { unsignedType } from '../../../ir/types';
import { lookup, memoize } from '../../../support/lookup';
import { between } from '../domain/integer';
import { INVALID, type Values } from '../domain/values';
import { ADDRESS, DISTANCE, TRUTH, wordType, type WordType } from '../domain/word-type';
import type { Statics } from '../memory/statics';
import { FrameLayout } from './frame-layout';
import { Instruction, LoopRecord, NONE, Op, OPERATORS, type Code, type Register } from './instruction';
import { markDeciders, markLabels, markSteering, markTransients } from './usage';

export interface Linkage {
  readonly program: Program;
  readonly values: Values;
  readonly statics: Statics;
  /** Whether a listener is shown each value that is assigned or loaded. */
  readonly isTraced: boolean;
  readonly hasRelations: boolean;
}

/** The jumps to a place that is still to come. */
type Label = Instruction[];

interface Loop {
  readonly record: Register;
  readonly break: Label;
  readonly continue: Label;
}

const OPS = new Map([...OPERATORS].map(([op, operator]) => [operator, op]));

export function compile(procedure: Procedure, linkage: Linkage): Code {
  return new Compiler(procedure, linkage).finish();
}

class Compiler {
  private readonly instructions: Instruction[] = [];
  private readonly frame: FrameLayout;
  private readonly exit: Label = [];
  private readonly labels = new Map<number, Label>();
  /** By object, the register that points to an array of variable length. */
  private readonly arrays = new Map<number, Register>();
  private readonly result: Register;
  private readonly watched: ReadonlySet<Expression>;
  private loop?: Loop;

  constructor(
    private readonly procedure: Procedure,
    private readonly linkage: Linkage,
  ) {
    this.frame = new FrameLayout(procedure);
    this.watched = OverflowFlow.of(linkage.program).watched;
    this.result = procedure.result ? this.frame.add(wordType(procedure.result)) : NONE;
  }

  finish(): Code {
    const { procedure, instructions, frame } = this;
    this.statements(procedure.body);
    if (this.labels.size > 0) throw new Error('a goto has no label after it');
    this.land(this.exit);
    for (const array of this.arrays.values()) this.emit(Op.Release, procedure.site, TRUTH, NONE, array);
    this.emit(Op.Exit, procedure.site, procedure.result ? wordType(procedure.result) : TRUTH, NONE, this.result);
    markLabels(instructions);
    const types = Uint8Array.from(frame.types);
    markDeciders(instructions, types);
    markTransients(instructions, types);
    const steering = this.linkage.hasRelations ? markSteering(instructions) : [];
    const { parameterCells, automatics, pointerCells, pointerRegisters } = frame;
    const steeringParameters = [...steering].filter((register) => register < parameterCells);
    const cells = Int32Array.from(frame.cells);
    return {
      procedure,
      instructions,
      cells,
      types,
      parameterCells,
      parameterTypes: frame.types.slice(0, parameterCells),
      automatics,
      pointerCells,
      pointerRegisters,
      steeringParameters,
    };
  }

  private statements(statements: readonly Statement[]): void {
    for (const statement of statements) this.statement(statement);
  }

  private statement(statement: Statement): void {
    if (usesMemory(statement)) return this.memoryStatement(statement);
    const { site } = statement;
    switch (statement.kind) {
      case 'skip':
      case 'spoil':
        return;
      case 'break':
      case 'continue':
      case 'goto':
        return this.jump(this.destinationOf([statement]) ?? [], site);
      case 'label':
        this.land(this.labels.get(statement.label) ?? []);
        return void this.labels.delete(statement.label);
      case 'require':
        return this.require(statement.condition, statement);
      case 'presume':
        return void this.emit(Op.Presume, site, TRUTH, NONE, this.value(statement.condition));
      case 'draw':
        return this.draw(statement);
      case 'opaque':
        return this.mix(
          statement,
          statement.operands.map((operand) => this.value(operand)),
        );
      case 'observe':
        return void this.emit(Op.Observe, site, TRUTH, NONE, this.value(statement.value));
      case 'declare':
        return this.declare(statement);
      case 'assign': {
        const { target, index, value, targetSite } = statement;
        const element = index && this.index(target, index, targetSite);
        return this.assign(statement, target, element, (into) => this.value(value, into));
      }
      case 'call':
        return this.call(statement.call, TRUTH, NONE);
      case 'if':
        return this.ifStatement(statement);
      case 'loop':
        return this.loopStatement(statement);
      case 'return':
        if (statement.value) this.value(statement.value, this.result === NONE ? undefined : this.result);
        return this.jump(this.exit, site);
    }
  }

  /** Which value comes next is as secret as how many were drawn. To write that cell lets a join taint it. */
  private draw(statement: Extract<Statement, { kind: 'draw' }>): void {
    const { frame } = this;
    const { cell, values } = this.linkage.statics.stream(statement.stream);
    const [place, element, position] = [frame.constant(cell), frame.constant(0), frame.add(TRUTH)];
    this.emit(Op.Get, statement.site, TRUTH, position, place, element);
    this.emit(Op.Set, statement.site, TRUTH, NONE, place, element, position);
    this.mix(statement, [position, frame.constant(values)]);
  }

  private mix(statement: Extract<Statement, { kind: 'draw' | 'opaque' }>, operands: readonly Register[]): void {
    const { frame } = this;
    const type = wordType(statement.target.type);
    const [first = frame.constant(0), last = first, ...others] = operands;
    const emit = (target: Register, a: Register, b: Register): Register =>
      this.emit(Op.Mix, statement.site, type, target, a, b).target;
    const mixed = others.reduce((sum, operand) => emit(frame.add(type), sum, operand), first);
    this.assign(statement, statement.target, undefined, (into) => emit(into ?? frame.add(type), mixed, last));
  }

  private memoryStatement(statement: MemoryStatement): void {
    const emit = (op: Op, type: WordType, target: Register, ...operands: Expression[]): Register => {
      const registers = operands.map((operand) => this.value(operand));
      const instruction = this.emit(op, statement.site, type, target, ...registers.slice(0, 3));
      instruction.statement = statement;
      if (statement.kind === 'create') instruction.n = statement.object;
      if (op === Op.Copy) instruction.n = registers[3] ?? this.frame.constant(1);
      return target;
    };
    const read = (op: Op, target: Variable, ...operands: Expression[]): void => {
      const type = wordType(target.type);
      this.assign(statement, target, undefined, (into) => emit(op, type, into ?? this.frame.add(type), ...operands));
    };
    switch (statement.kind) {
      case 'create':
        return read(Op.Create, statement.target, statement.size);
      case 'destroy':
        return void emit(Op.Destroy, TRUTH, NONE, statement.pointer);
      case 'locate':
        return read(Op.Locate, statement.target, statement.pointer);
      case 'allocate':
      case 'free': {
        const { kind, object, size, site } = statement;
        const array = this.array(object);
        if (array === undefined) this.emit(kind === 'free' ? Op.Free : Op.Allocate, site).n = this.automatic(object);
        else {
          const bytes = size && this.value(size);
          this.emit(Op.Release, site, TRUTH, NONE, array);
          if (bytes === undefined) return;
          Object.assign(this.emit(Op.Create, site, ADDRESS, array, bytes), { n: object, statement });
        }
        return;
      }
      case 'load':
        return read(Op.Load, statement.target, statement.from.address);
      case 'compare':
        return read(Op.Compare, statement.target, statement.left.address, statement.right.address, statement.length);
      case 'store':
        return void emit(
          Op.Store,
          wordType(statement.type ?? statement.value.type),
          NONE,
          statement.to.address,
          statement.value,
        );
      case 'fill':
        return void emit(Op.Fill, TRUTH, NONE, statement.to.address, statement.value, statement.length);
      case 'copy': {
        const { to, from, length, padding } = statement;
        return void emit(
          Op.Copy,
          TRUTH,
          NONE,
          to.address,
          from.address,
          length,
          ...(padding ? [padding.isCopied] : []),
        );
      }
    }
  }

  /** Undefined unless the object is an array of variable length. */
  private array(object: number): Register | undefined {
    const { statics, values } = this.linkage;
    if (!statics.object(object).isDynamic) return undefined;
    const dangling = values.pointer([INVALID], between(DISTANCE.min, DISTANCE.max), 0n);
    return memoize(this.arrays, object, () => this.frame.add(ADDRESS, 1, dangling));
  }

  private automatic(object: number): number {
    return this.frame.automatic(this.linkage.statics.layoutOf(object));
  }

  private assign(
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

  private set(target: Variable, element: Register, value: Register, site: Site): void {
    this.emit(Op.Set, site, wordType(target.type), NONE, this.locate(target, site), element, value).n = sizeOf(target);
  }

  private declare(statement: Extract<Statement, { kind: 'declare' }>): void {
    const { target, values, site } = statement;
    if (target.length === undefined)
      return this.assign(statement, target, undefined, (into) => this.value(values[0], into));
    const registers = values.map((value) => this.value(value));
    if (values.length === target.length)
      return registers.forEach((value, element) => this.set(target, this.frame.constant(element), value, site));
    this.emit(Op.SetAll, site, wordType(target.type), NONE, this.locate(target, site), registers[0]).n = target.length;
  }

  /** Gives a register with the number of the variable's first cell. */
  private locate(variable: Variable, site: Site): Register {
    const { frame } = this;
    if (variable.slot === undefined) return frame.constant(this.linkage.statics.cellOf(variable.name));
    const cell = frame.cellOf(variable.slot);
    return this.procedure.parameters[variable.slot]?.byReference ? cell : this.locateCell(cell, site);
  }

  private locateCell(cell: Register, site: Site): Register {
    const instruction = this.emit(Op.Cell, site, DISTANCE, this.frame.add(DISTANCE));
    instruction.n = cell;
    return instruction.target;
  }

  private index(array: Variable, index: Expression, site: Site): Register {
    const register = this.value(index);
    this.emit(Op.CheckIndex, site, wordType(index.type), NONE, register).n = sizeOf(array);
    return register;
  }

  /** Where the block leads, if all it does is jump. */
  private destinationOf(block: readonly Statement[]): Label | undefined {
    if (block.length !== 1) return undefined;
    const [only] = block;
    if (only.kind === 'break' || only.kind === 'continue') return this.loop?.[only.kind];
    return only.kind === 'goto' ? memoize(this.labels, only.label, () => []) : undefined;
  }

  private ifStatement({ condition, whenTrue, whenFalse, site }: Extract<Statement, { kind: 'if' }>): void {
    for (const [sense, arm, other] of [
      [false, whenFalse, whenTrue],
      [true, whenTrue, whenFalse],
    ] as const) {
      const destination = this.destinationOf(arm);
      if (!destination) continue;
      this.test(condition, sense, destination, site);
      return this.statements(other);
    }
    const otherwise = whenFalse.length > 0 ? (): void => this.statements(whenFalse) : undefined;
    this.choice(condition, site, () => this.statements(whenTrue), otherwise);
  }

  private choice(condition: Expression, site: Site, whenTrue: () => void, whenFalse?: () => void): void {
    const [otherwise, end]: Label[] = [[], []];
    this.branch(condition, false, otherwise, site);
    whenTrue();
    if (whenFalse) this.jump(end, site);
    this.land(otherwise);
    whenFalse?.();
    this.land(end);
  }

  private loopStatement({ condition, body, advance, site }: Extract<Statement, { kind: 'loop' }>): void {
    const outer = this.loop;
    const loop: Loop = (this.loop = { record: this.frame.addRecord(LoopRecord.Size), break: [], continue: [] });
    this.emit(Op.EnterLoop, site).loop = loop.record;
    const head = this.instructions.length;
    this.test(condition, false, loop.break, site);
    this.statements(body);
    this.land(loop.continue);
    this.statements(advance);
    const repeat = this.emit(Op.Repeat, site);
    repeat.n = head;
    repeat.loop = loop.record;
    repeat.sense = Number(loop.break.some((jump) => jump.loop === loop.record));
    this.land(loop.break);
    this.loop = outer;
  }

  /** A `branch` that may be the first test of the loop around it. */
  private test(condition: Expression, sense: boolean, destination: Label, site: Site): void {
    const { loop } = this;
    const isFirst = destination === loop?.break && destination.length === 0;
    this.branch(condition, sense, destination, site);
    if (isFirst) for (const jump of destination) jump.loop = loop.record;
  }

  /** Jumps if the condition has the value `sense`. */
  private branch(condition: Expression, sense: boolean, destination: Label, site: Site): void {
    if (condition.kind === 'constant') {
      if ((condition.value !== 0n) === sense) this.jump(destination, site);
    } else if (condition.kind === 'unary' && condition.operator === '!') {
      this.branch(condition.operand, !sense, destination, site);
    } else if (condition.kind === 'logical') {
      const decisive = condition.operator === '||';
      const skip: Label = [];
      this.branch(condition.left, decisive, decisive === sense ? destination : skip, condition.site);
      this.branch(condition.right, sense, destination, site);
      this.land(skip);
    } else {
      const instruction = this.emit(Op.Branch, site, TRUTH, NONE, this.value(condition));
      instruction.sense = Number(sense);
      destination.push(instruction);
    }
  }

  private require(condition: Expression, statement: Statement): void {
    if (condition.kind !== 'logical') {
      this.emit(Op.Require, statement.site, TRUTH, NONE, this.value(condition)).statement = statement;
      return;
    }
    const skip: Label = [];
    if (condition.operator === '&&') this.require(condition.left, statement);
    else this.branch(condition.left, true, skip, condition.site);
    this.require(condition.right, statement);
    this.land(skip);
  }

  /** Gives the register that holds the value, which is `into` if that is given. */
  private value(expression: Expression, into?: Register): Register {
    const { frame } = this;
    const { site } = expression;
    const type = wordType(expression.type);
    const emit = (op: Op, a = NONE, b = NONE, n = 0): Register => {
      const instruction = this.emit(op, site, type, into ?? frame.add(type), a, b);
      instruction.n = n;
      instruction.isPresumedToFit = op <= Op.Convert && this.watched.has(expression);
      instruction.watchesSecrets = this.linkage.program.policy.property !== 'ct';
      return instruction.target;
    };
    const existing = (register: Register): Register => (into === undefined ? register : emit(Op.Move, register));
    switch (expression.kind) {
      case 'constant':
        return existing(this.constant(expression.value));
      case 'read':
      case 'element': {
        const { variable } = expression;
        const register = frame.registerOf(variable);
        if (register !== undefined) return existing(register);
        const element = expression.kind === 'read' ? frame.constant(0) : this.index(variable, expression.index, site);
        return emit(Op.Get, this.locate(variable, site), element, sizeOf(variable));
      }
      case 'unary': {
        const operand = this.value(expression.operand);
        if (expression.operator === '-') return emit(Op.Subtract, frame.constant(0), operand);
        if (type.isBool) return emit(Op.Equal, operand, frame.constant(0));
        return emit(Op.Xor, operand, this.constant(type.signed ? -1n : type.max));
      }
      case 'convert': {
        const from = wordType(expression.operand.type);
        if (type.min <= from.min && from.max <= type.max) return this.value(expression.operand, into);
        return emit(type.isBool ? Op.NotEqual : Op.Convert, this.value(expression.operand), frame.constant(0));
      }
      case 'binary': {
        const { operator, left, right } = expression;
        if (isNullTest(expression)) return this.value(left, into);
        const first = this.value(left);
        const second = this.value(operator === '<<' || operator === '>>' ? asCount(right) : right);
        if (operator === '>' || operator === '>=')
          return emit(operator === '>' ? Op.Less : Op.LessOrEqual, second, first);
        return emit(lookup(OPS, operator), first, second);
      }
      case 'conditional':
      case 'logical': {
        const target = into ?? frame.add(type);
        const { condition, whenTrue, whenFalse } = asConditional(expression);
        this.choice(
          condition,
          site,
          () => this.value(whenTrue, target),
          () => this.value(whenFalse, target),
        );
        return target;
      }
      case 'call': {
        const target = into ?? frame.add(type);
        this.call(expression, type, target);
        return target;
      }
      case 'address': {
        const address = this.linkage.statics.addressOf(expression.object);
        if (address !== undefined) return existing(frame.constant(address));
        const array = this.array(expression.object);
        if (array !== undefined) return existing(array);
        return emit(Op.Address, NONE, NONE, this.automatic(expression.object));
      }
      case 'advance':
        return emit(Op.Advance, this.value(expression.pointer), this.value(expression.bytes));
      case 'offset':
      case 'extent':
        return emit(expression.kind === 'offset' ? Op.Offset : Op.Extent, this.value(expression.pointer));
      case 'sameObject':
        return emit(Op.SameObject, this.value(expression.left), this.value(expression.right));
    }
  }

  private call({ callee, arguments: given, site }: Call, type: WordType, target: Register): void {
    const registers = given.flatMap((argument) => {
      if (argument.kind === 'value') return [this.value(argument.value)];
      const { variable } = argument;
      if (argument.kind === 'reference') return [this.locate(variable, site)];
      // A later argument may change the array, so it is copied now.
      const length = sizeOf(variable);
      const copy = this.frame.add(wordType(variable.type), length);
      this.emit(Op.CopyAll, site, ADDRESS, NONE, this.locateCell(copy, site), this.locate(variable, site)).n = length;
      return Array.from({ length }, (_, element) => copy + element);
    });
    this.emit(Op.Call, site, type, target).call = { callee, arguments: registers, code: undefined };
  }

  private constant(value: bigint): Register {
    return this.frame.constant(this.linkage.values.constant(value));
  }

  private jump(destination: Label, site: Site): void {
    destination.push(this.emit(Op.Jump, site));
  }

  private land(label: Label): void {
    const { instructions } = this;
    for (const jump of label) jump.n = instructions.length;
  }

  private emit(op: Op, site: Site, type = TRUTH, target = NONE, a = NONE, b = NONE, c = NONE): Instruction {
    const instruction = new Instruction(op, this.procedure, site, type, target, a, b, c);
    this.instructions.push(instruction);
    return instruction;
  }
}

/**
 * Whether it is `sameObject(p, NULL) & offset(p) == 0`. The first part can stand for it, since it is taken to be unknown
 * for every pointer with the null pointer's object and another offset.
 */
function isNullTest({ operator, left, right }: Binary<Expression>): boolean {
  if (operator !== '&' || left.kind !== 'sameObject' || right.kind !== 'binary' || right.operator !== '==')
    return false;
  const [pointer, other] = known(left.left) === 0n ? [left.right, left.left] : [left.left, left.right];
  const [offset, zero] = known(right.left) === 0n ? [right.right, right.left] : [right.left, right.right];
  return known(other) === 0n && known(zero) === 0n && offset.kind === 'offset' && offset.pointer === pointer;
}

/** A shift takes its count as unsigned. */
function asCount(count: Expression): Expression {
  if (!count.type.signed || (count.kind === 'constant' && count.value >= 0n)) return count;
  return { kind: 'convert', operand: count, type: unsignedType(count.type.bits), site: count.site };
}

function asConditional(
  expression: Extract<Expression, { kind: 'conditional' | 'logical' }>,
): Record<'condition' | 'whenTrue' | 'whenFalse', Expression> {
  if (expression.kind === 'conditional') return expression;
  const { operator, left: condition, right, type, site } = expression;
  const decided: Expression = { kind: 'constant', value: operator === '&&' ? 0n : 1n, type, site };
  return operator === '&&'
    ? { condition, whenTrue: right, whenFalse: decided }
    : { condition, whenTrue: decided, whenFalse: right };
}
