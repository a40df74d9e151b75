// Translates a procedure's statements to register code.
import type { Expression, Site } from '../../../ir/expression';
import type { EventStatement, Procedure, Statement } from '../../../ir/program';
import { expressionsOf, usesMemory } from '../../../ir/statements';
import { memoize } from '../../../support/lookup';
import { TRUTH, wordType } from '../domain/word-type';
import { Emitter, type Label, type Linkage } from './emitter';
import { Expressions } from './expressions';
import { LoopRecord, NONE, Op, type Code, type Register } from './instruction';
import { compileMemoryStatement } from './memory-statements';
import { markRevealed } from './revealed';
import { markDeciders, markLabels, markSteering, markTransients } from './usage';

interface Loop {
  readonly record: Register;
  readonly break: Label;
  readonly continue: Label;
}

export function compile(procedure: Procedure, linkage: Linkage): Code {
  return new Compiler(new Emitter(procedure, linkage)).finish();
}

class Compiler {
  private readonly expressions: Expressions;
  private readonly exit: Label = [];
  private readonly labels = new Map<number, Label>();
  private readonly result: Register;
  private loop?: Loop;

  constructor(private readonly code: Emitter) {
    const { result } = code.procedure;
    this.expressions = new Expressions(code);
    this.result = result ? code.frame.add(wordType(result)) : NONE;
  }

  finish(): Code {
    const { procedure, instructions, frame } = this.code;
    this.statements(procedure.body);
    if (this.labels.size > 0) throw new Error('a goto has no label after it');
    this.code.land(this.exit);
    for (const array of this.code.arrays.values()) this.code.emit(Op.Release, procedure.site, TRUTH, NONE, array);
    this.code.emit(Op.Exit, procedure.site, procedure.result ? wordType(procedure.result) : TRUTH, NONE, this.result);
    markLabels(instructions);
    const types = Uint8Array.from(frame.types);
    markRevealed(instructions, frame);
    markDeciders(instructions, types);
    markTransients(instructions, types);
    const steering = this.code.linkage.hasRelations ? markSteering(instructions) : [];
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
    if (usesMemory(statement)) return compileMemoryStatement(statement, this.code, this.expressions);
    const { site } = statement;
    switch (statement.kind) {
      case 'skip':
      case 'spoil':
        return;
      case 'break':
      case 'continue':
      case 'goto':
        return this.code.jump(this.destinationOf([statement]) ?? [], site);
      case 'label':
        this.code.land(this.labels.get(statement.label) ?? []);
        return void this.labels.delete(statement.label);
      case 'require':
        return this.require(statement.condition, statement);
      case 'presume':
        return void this.code.emit(Op.Presume, site, TRUTH, NONE, this.expressions.value(statement.condition));
      case 'draw':
        return this.draw(statement);
      case 'opaque':
        return this.mix(
          statement,
          statement.operands.map((operand) => this.expressions.value(operand)),
        );
      case 'observe':
        return void this.code.emit(Op.Observe, site, TRUTH, NONE, this.expressions.value(statement.value));
      case 'output':
      case 'reveal':
        return this.event(statement);
      case 'halt':
        return void this.code.emit(Op.Halt, site);
      case 'declare':
        return this.declare(statement);
      case 'assign': {
        const { target, index, value, targetSite } = statement;
        const element = index && this.expressions.index(target, index, targetSite);
        return this.code.assign(statement, target, element, (into) => this.expressions.value(value, into));
      }
      case 'call':
        return this.expressions.call(statement.call, TRUTH, NONE);
      case 'if':
        return this.ifStatement(statement);
      case 'loop':
        return this.loopStatement(statement);
      case 'return':
        if (statement.value) this.expressions.value(statement.value, this.result === NONE ? undefined : this.result);
        return this.code.jump(this.exit, site);
    }
  }

  private event(statement: EventStatement): void {
    const { code, expressions } = this;
    const [value, channel = value] = expressionsOf(statement)
      .map((operand) => expressions.value(operand))
      .reverse();
    const audience = code.linkage.statics.audienceOf(statement);
    if (audience === 0n) return;
    const op = statement.kind === 'output' ? Op.Output : Op.Reveal;
    code.emit(op, statement.site, TRUTH, NONE, value, channel).audience = audience;
  }

  /** Which value comes next is as secret as how many were drawn. To write that cell lets a join taint it. */
  private draw(statement: Extract<Statement, { kind: 'draw' }>): void {
    const { frame } = this.code;
    const { cell, values } = this.code.linkage.statics.stream(statement.stream);
    const [place, element, position] = [frame.constant(cell), frame.constant(0), frame.add(TRUTH)];
    this.code.emit(Op.Get, statement.site, TRUTH, position, place, element);
    this.code.emit(Op.Set, statement.site, TRUTH, NONE, place, element, position);
    this.mix(statement, [position, frame.constant(values)]);
  }

  private mix(statement: Extract<Statement, { kind: 'draw' | 'opaque' }>, operands: readonly Register[]): void {
    const { frame } = this.code;
    const type = wordType(statement.target.type);
    const [first = frame.constant(0), last = first, ...others] = operands;
    const emit = (target: Register, a: Register, b: Register): Register =>
      this.code.emit(Op.Mix, statement.site, type, target, a, b).target;
    const mixed = others.reduce((sum, operand) => emit(frame.add(type), sum, operand), first);
    this.code.assign(statement, statement.target, undefined, (into) => emit(into ?? frame.add(type), mixed, last));
  }

  private declare(statement: Extract<Statement, { kind: 'declare' }>): void {
    const { target, values, site } = statement;
    if (target.length === undefined)
      return this.code.assign(statement, target, undefined, (into) => this.expressions.value(values[0], into));
    const registers = values.map((value) => this.expressions.value(value));
    if (values.length === target.length)
      return registers.forEach((value, element) =>
        this.code.set(target, this.code.frame.constant(element), value, site),
      );
    this.code.emit(Op.SetAll, site, wordType(target.type), NONE, this.code.locate(target, site), registers[0]).n =
      target.length;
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
    this.expressions.choice(condition, site, () => this.statements(whenTrue), otherwise);
  }

  private loopStatement({ condition, body, advance, site }: Extract<Statement, { kind: 'loop' }>): void {
    const outer = this.loop;
    const loop: Loop = (this.loop = { record: this.code.frame.addRecord(LoopRecord.Size), break: [], continue: [] });
    this.code.emit(Op.EnterLoop, site).loop = loop.record;
    const head = this.code.instructions.length;
    this.test(condition, false, loop.break, site);
    this.statements(body);
    this.code.land(loop.continue);
    this.statements(advance);
    const repeat = this.code.emit(Op.Repeat, site);
    repeat.n = head;
    repeat.loop = loop.record;
    repeat.sense = Number(loop.break.some((jump) => jump.loop === loop.record));
    this.code.land(loop.break);
    this.loop = outer;
  }

  /** A `branch` that may be the first test of the loop around it. */
  private test(condition: Expression, sense: boolean, destination: Label, site: Site): void {
    const { loop } = this;
    const isFirst = destination === loop?.break && destination.length === 0;
    this.expressions.branch(condition, sense, destination, site);
    if (isFirst) for (const jump of destination) jump.loop = loop.record;
  }

  private require(condition: Expression, statement: Statement): void {
    if (condition.kind !== 'logical') {
      this.code.emit(Op.Require, statement.site, TRUTH, NONE, this.expressions.value(condition)).statement = statement;
      return;
    }
    const skip: Label = [];
    if (condition.operator === '&&') this.require(condition.left, statement);
    else this.expressions.branch(condition.left, true, skip, condition.site);
    this.require(condition.right, statement);
    this.code.land(skip);
  }
}
