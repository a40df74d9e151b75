import { accessesOf, plainOperandOf, type MemoryStatement } from '../ir/memory';
import { operandsOf, sizeOf, type Call, type Expression, type Site, type Variable } from '../ir/expression';
import { resultsName } from '../ir/opaque';
import { lookup, memoize } from '../support/lookup';
import type { Procedure, Program, Statement } from '../ir/program';
import { expressionsOf } from '../ir/statements';
import { BOOL } from '../ir/types';
import type { Code, Instruction, Place } from './instructions';

type Jump = Extract<Instruction, { target: number }>;

/** Shares nothing with the derivation of pushdown rules, so that each is a check on the other. */
export function assemble(procedure: Procedure, program: Program, globals: ReadonlyMap<string, Place>): Code {
  return new Assembler(procedure, program, globals).finish();
}

class Assembler {
  private readonly instructions: Instruction[] = [];
  private readonly places: Place[] = [];
  private readonly returns: Jump[] = [];
  private readonly gotos = new Map<number, Jump[]>();
  private loop: Record<'break' | 'continue', Jump[]> = { break: [], continue: [] };

  constructor(
    private readonly procedure: Procedure,
    private readonly program: Program,
    private readonly globals: ReadonlyMap<string, Place>,
  ) {}

  finish(): Code {
    const { procedure, instructions, places } = this;
    let frameSize = 0;
    let parameterSize = 0;
    procedure.locals.forEach((variable, slot) => {
      const storage = procedure.parameters[slot]?.byReference ? 'reference' : 'local';
      places.push({ variable, storage, offset: frameSize });
      frameSize += storage === 'reference' ? 1 : sizeOf(variable);
      if (slot < procedure.parameters.length) parameterSize = frameSize;
    });
    this.statements(procedure.body);
    if (this.gotos.size > 0) throw new Error('a goto has no label after it');
    this.land(this.returns);
    instructions.push({ op: 'exit', site: procedure.site });
    return { procedure, instructions: instructions.map(withEveryField), places, parameterSize, frameSize };
  }

  private statements(statements: readonly Statement[]): void {
    for (const statement of statements) this.statement(statement);
  }

  private statement(statement: Statement): void {
    const { site } = statement;
    switch (statement.kind) {
      case 'presume':
      case 'spoil':
        return;
      case 'skip':
        return this.emit({ op: 'skip', site });
      case 'break':
      case 'continue':
        this.loop[statement.kind].push(this.jump('jump', site));
        return;
      case 'goto':
        memoize(this.gotos, statement.label, () => []).push(this.jump('jump', site));
        return;
      case 'label':
        this.land(this.gotos.get(statement.label) ?? []);
        return void this.gotos.delete(statement.label);
      case 'require':
        this.expression(statement.condition);
        return this.emit({ op: 'require', site, statement });
      case 'observe':
        this.expression(statement.value);
        return this.emit({ op: 'observe', site });
      case 'output':
      case 'reveal':
        for (const operand of expressionsOf(statement)) this.expression(operand);
        return this.emit({ op: 'event', site, statement });
      case 'halt':
        return this.emit({ op: 'halt', site });
      case 'declare':
        for (const value of statement.values) this.expression(value);
        return this.emit({ op: 'store', site, place: this.placeOf(statement.target), count: statement.values.length });
      case 'assign': {
        const place = this.placeOf(statement.target);
        if (statement.index) {
          this.expression(statement.index);
          this.emit({ op: 'checkIndex', site: statement.targetSite, place });
        }
        this.expression(statement.value);
        return this.emit(
          statement.index ? { op: 'storeElement', site, place } : { op: 'store', site, place, count: 1 },
        );
      }
      case 'call':
        this.call(statement.call);
        if (lookup(this.program.procedures, statement.call.callee).result) this.emit({ op: 'drop', site });
        return;
      case 'if':
        return this.choice(
          statement.condition,
          site,
          () => this.statements(statement.whenTrue),
          () => this.statements(statement.whenFalse),
        );
      case 'loop':
        return this.loopStatement(statement);
      case 'return':
        if (statement.value) this.expression(statement.value);
        return void this.returns.push(this.jump('return', site));
      case 'draw':
        this.emit({ op: 'draw', site, statement });
        return this.storeResult(statement);
      case 'opaque':
        for (const operand of statement.operands) this.expression(operand);
        this.emit({ op: 'opaque', site, statement, results: resultsName(this.procedure, statement) });
        return this.storeResult(statement);
      default:
        return this.memoryStatement(statement);
    }
  }

  private memoryStatement(statement: MemoryStatement): void {
    const { site } = statement;
    const accesses = accessesOf(statement);
    for (const { isSizeKnown } of accesses) if (isSizeKnown) this.expression(isSizeKnown);
    if (statement.kind === 'copy' && statement.padding) this.expression(statement.padding.isCopied);
    for (const { address } of accesses) this.expression(address);
    const operand = plainOperandOf(statement);
    if (operand) this.expression(operand);
    if ('length' in statement) this.expression(statement.length);
    this.emit({ op: 'memory', site, statement });
    if ('target' in statement) this.storeResult(statement);
  }

  private storeResult({ target, site }: { readonly target: Variable; readonly site: Site }): void {
    this.emit({ op: 'store', site, place: this.placeOf(target), count: 1 });
  }

  private loopStatement(loop: Extract<Statement, { kind: 'loop' }>): void {
    const { site } = loop;
    const outer = this.loop;
    const start = this.instructions.length;
    this.emit({ op: 'loop', site });
    this.expression(loop.condition);
    this.loop = { break: [this.jump('branch', site)], continue: [] };
    this.statements(loop.body);
    this.land(this.loop.continue);
    this.statements(loop.advance);
    this.emit({ op: 'jump', site, target: start });
    this.land(this.loop.break);
    this.loop = outer;
  }

  private expression(expression: Expression): void {
    const { site } = expression;
    switch (expression.kind) {
      case 'constant':
        return this.emit({ op: 'push', site, value: expression.value, type: expression.type });
      case 'read':
        return this.emit({ op: 'load', site, place: this.placeOf(expression.variable) });
      case 'element':
        this.expression(expression.index);
        return this.emit({ op: 'loadElement', site, place: this.placeOf(expression.variable) });
      case 'unary':
        this.expression(expression.operand);
        return this.emit({ op: 'unary', site, expression });
      case 'convert':
        this.expression(expression.operand);
        return this.emit({ op: 'convert', site, expression });
      case 'binary':
        this.expression(expression.left);
        this.expression(expression.right);
        return this.emit({ op: 'binary', site, expression });
      case 'conditional':
        return this.choice(
          expression.condition,
          site,
          () => this.expression(expression.whenTrue),
          () => this.expression(expression.whenFalse),
        );
      case 'logical': {
        const right = (): void => this.expression(expression.right);
        if (expression.operator === '&&') {
          return this.choice(expression.left, site, right, () =>
            this.emit({ op: 'push', site, value: 0n, type: BOOL }),
          );
        }
        return this.choice(expression.left, site, () => this.emit({ op: 'push', site, value: 1n, type: BOOL }), right);
      }
      case 'call':
        return this.call(expression);
      default:
        for (const operand of operandsOf(expression)) this.expression(operand);
        return this.emit({ op: 'pointer', site, expression });
    }
  }

  private call(call: Call): void {
    for (const argument of call.arguments) {
      if (argument.kind === 'value') this.expression(argument.value);
      else {
        const op = argument.kind === 'copy' ? 'load' : 'address';
        this.emit({ op, site: argument.site, place: this.placeOf(argument.variable) });
      }
    }
    this.emit({ op: 'call', site: call.site, callee: call.callee });
  }

  private choice(condition: Expression, site: Site, whenTrue: () => void, whenFalse: () => void): void {
    this.expression(condition);
    const toFalse = this.jump('branch', site);
    whenTrue();
    const toEnd = this.jump('jump', site);
    this.land([toFalse]);
    whenFalse();
    this.land([toEnd]);
  }

  private placeOf(variable: Variable): Place {
    return variable.slot === undefined ? lookup(this.globals, variable.name) : this.places[variable.slot];
  }

  private jump(op: 'branch' | 'jump' | 'return', site: Site): Jump {
    const jump: Jump = { op, site, target: 0 };
    this.emit(jump);
    return jump;
  }

  private land(jumps: readonly Jump[]): void {
    for (const jump of jumps) jump.target = this.instructions.length;
  }

  private emit(instruction: Instruction): void {
    this.instructions.push(instruction);
  }
}

/** Gives all instructions one shape, which makes the machine's dispatch several times faster. */
function withEveryField(instruction: Instruction): Instruction {
  const blank = {
    op: undefined,
    site: 0,
    value: undefined,
    type: undefined,
    place: undefined,
    count: 0,
    expression: undefined,
    target: 0,
    callee: undefined,
    statement: undefined,
    results: undefined,
  };
  return Object.assign(blank, instruction);
}
