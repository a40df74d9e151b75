// Encodes one procedure, statement by statement.
import { lookup } from '../../support/lookup';
import type { Span } from '../../support/source';
import { constant, FALSE, read, TRUE, unary } from '../build';
import type { Expression, Variable } from '../expression';
import { accessesOf, accessSite, OBJECT_NUMBER, type MemoryObject, type MemoryStatement } from '../memory';
import { outlivesFree } from '../points-to/analysis';
import type { Procedure, Statement } from '../program';
import { BOOL, isPointer, OFFSET } from '../types';
import { observe } from './checks';
import type { Encoder, Reference } from './encoder';
import { afterEnd, allocate, endObjects } from './lifetimes';
import { Rewriter } from './pointers';
import { bitsOfPointer, loadInteger, loadPointer, store } from './scalars';
import { compare, copy, fill } from './transfers';

export class ProcedureEncoding {
  readonly rewriter: Rewriter;
  /** Set while a recursive procedure is open whose objects have only one set of variables. */
  private readonly activeFlag?: Variable;

  constructor(
    private readonly encoder: Encoder,
    /** Its automatic objects. */
    private readonly own: readonly MemoryObject[],
    isRecursive: boolean,
  ) {
    const { cells, procedure } = encoder;
    this.rewriter = new Rewriter(encoder);
    if (isRecursive && own.some((object) => !cells.isLocal(object)))
      this.activeFlag = cells.internal(`${procedure.name}::(active)`, BOOL, { span: this.spanAt(procedure.site) });
  }

  /** `finish` adds to the end of the body. */
  encode(finish?: () => void): Procedure {
    const { procedure, code } = this.encoder;
    const { name, site, result, body } = procedure;
    const at = this.spanAt(site);
    if (this.activeFlag) {
      const message = `'${name}' is called again while the address of one of its variables is in use`;
      code.require(unary('!', read(this.activeFlag, site)), { reason: 'bound', message }, at);
      code.assign(this.activeFlag, TRUE, at);
    }
    this.statements(body);
    if (body.at(-1)?.kind !== 'return') this.leave(at);
    finish?.();
    const parameterSites = procedure.parameters.flatMap(({ variable, site: own }) =>
      this.rewriter.objectOf(variable) ? [own, own] : [own],
    );
    return {
      ...procedure,
      sites: code.sites,
      parameters: this.rewriter.parameters.map((variable, slot) => ({
        variable,
        byReference: false,
        site: parameterSites[slot],
      })),
      result: result && isPointer(result) ? OFFSET : result,
      locals: code.locals,
      body: code.statements,
    };
  }

  private spanAt(site: number): Span {
    return this.encoder.procedure.sites[site];
  }

  private block(statements: readonly Statement[]): Statement[] {
    return this.encoder.code.capture(() => this.statements(statements));
  }

  private statements(statements: readonly Statement[]): void {
    for (const statement of statements) this.statement(statement);
  }

  private statement(statement: Statement): void {
    const { encoder, rewriter } = this;
    const { code } = encoder;
    const integer = (expression: Expression): Expression => rewriter.integer(expression);
    encoder.pace();
    switch (statement.kind) {
      case 'presume':
        return;
      case 'skip':
      case 'break':
      case 'continue':
      case 'goto':
      case 'label':
        return code.emit(statement);
      case 'assign': {
        const { target, index, value } = statement;
        if (isPointer(target.type)) return this.assignPointer(statement);
        return code.emit({
          ...statement,
          target: rewriter.variable(target),
          index: index && integer(index),
          value: integer(value),
        });
      }
      case 'declare':
        return code.emit({
          ...statement,
          target: rewriter.variable(statement.target),
          values: statement.values.map(integer),
        });
      case 'call':
        return code.emit({ ...statement, call: rewriter.call(statement.call) });
      case 'if': {
        const [whenTrue, whenFalse] = [this.block(statement.whenTrue), this.block(statement.whenFalse)];
        return code.emit({ ...statement, condition: integer(statement.condition), whenTrue, whenFalse });
      }
      case 'loop': {
        const [body, advance] = [this.block(statement.body), this.block(statement.advance)];
        return code.emit({ ...statement, condition: integer(statement.condition), body, advance });
      }
      case 'require':
        return code.require(integer(statement.condition), statement, this.spanAt(statement.site));
      case 'observe':
        return code.emit({ ...statement, value: integer(statement.value) });
      case 'return':
        return this.giveBack(statement);
      case 'draw':
      case 'opaque':
        throw new Error(`'${statement.kind}' is not supported yet`);
      default:
        return this.useMemory(statement);
    }
  }

  private assignPointer(statement: Extract<Statement, { kind: 'assign' }>): void {
    const { code, program, pointsTo, procedure } = this.encoder;
    const { rewriter } = this;
    const { target, value, site } = statement;
    const half = rewriter.objectOf(target);
    if (value.kind !== 'call') {
      const { object, offset } = rewriter.pointer(value);
      // The object never depends on an offset, but an offset may depend on the old object.
      code.emit({ ...statement, target: rewriter.variable(target), value: offset });
      return half && code.emit({ ...statement, target: half, value: object });
    }
    code.emit({ ...statement, target: rewriter.variable(target), value: rewriter.integer(value) });
    const callee = lookup(program.procedures, value.callee);
    const targets = pointsTo.targetsIn(procedure, callee);
    const object =
      targets.size > 1 ? read(this.resultObject(callee), site) : constant([...targets.keys()][0] ?? 0, OBJECT_NUMBER);
    if (half) code.emit({ ...statement, target: half, value: object });
  }

  private giveBack(statement: Extract<Statement, { kind: 'return' }>): void {
    const { code, pointsTo, procedure } = this.encoder;
    const { value: given } = statement;
    const at = this.spanAt(statement.site);
    let value = given && !isPointer(given.type) ? this.rewriter.integer(given) : undefined;
    if (given && !value) {
      const { object, offset, targets } = this.rewriter.pointer(given);
      const ended = this.own.map(({ number }) => number).filter((number) => targets.has(number));
      if (pointsTo.targetsIn(procedure, procedure).size > 1)
        code.assign(this.resultObject(procedure), afterEnd(object, ended), at);
      value = offset;
    }
    this.leave(at);
    code.emit({ ...statement, value });
  }

  private leave(at: Span): void {
    endObjects(this.encoder, this.own, true, at);
    if (this.activeFlag) this.encoder.code.assign(this.activeFlag, FALSE, at);
  }

  /** A procedure returns a pointer's offset, and leaves its object here. */
  private resultObject({ name, sites, site }: Procedure): Variable {
    return this.encoder.cells.internal(`${name}::(result)`, OBJECT_NUMBER, { span: sites[site] });
  }

  private useMemory(statement: MemoryStatement): void {
    const { encoder, rewriter } = this;
    const { code } = encoder;
    const at = this.spanAt(statement.site);
    const references = this.referencesOf(statement);
    const [first, second] = references;
    const operand = (expression: Expression): Expression => code.simple(rewriter.integer(expression));
    const length = (expression: Expression): Expression => {
      const value = operand(expression);
      observe(encoder, value, at);
      return value;
    };
    switch (statement.kind) {
      case 'allocate':
        return allocate(encoder, this.objectWith(statement.object), at);
      case 'free':
        return this.free(this.objectWith(statement.object), at);
      case 'load': {
        const { target } = statement;
        if (!isPointer(target.type)) return loadInteger(encoder, rewriter.variable(target), first);
        return loadPointer(
          encoder,
          rewriter.variable(target),
          rewriter.objectOf(target),
          first,
          statement.allowsUnknown,
        );
      }
      case 'store': {
        const { value } = statement;
        return store(
          encoder,
          first,
          isPointer(value.type) ? bitsOfPointer(encoder, rewriter.pointer(value)) : { data: operand(value) },
          at,
        );
      }
      case 'fill':
        return fill(encoder, first, operand(statement.value), length(statement.length));
      case 'copy': {
        const { padding } = statement;
        return copy(
          encoder,
          first,
          second,
          length(statement.length),
          padding && { ...padding, isCopied: operand(padding.isCopied) },
        );
      }
      case 'compare':
        return compare(encoder, rewriter.variable(statement.target), references, length(statement.length));
    }
  }

  private referencesOf(statement: MemoryStatement): Reference[] {
    const { encoder, rewriter } = this;
    const { code, pointsTo } = encoder;
    const at = this.spanAt(accessSite(statement));
    return accessesOf(statement).map(({ address, isSizeKnown, isInitialisation }) => {
      const pointer = rewriter.pointer(address);
      const [object, offset] = [code.simple(pointer.object), code.simple(pointer.offset)];
      for (const half of [object, offset]) observe(encoder, half, at);
      const matters = isSizeKnown && pointsTo.objectsIn(pointer.targets).some(([{ hasGuessedSize }]) => hasGuessedSize);
      return {
        ...pointer,
        object,
        offset,
        isSizeKnown: matters ? rewriter.integer(isSizeKnown) : undefined,
        isInitialisation,
        at,
      };
    });
  }

  private free(object: MemoryObject, at: Span): void {
    const { code, procedure } = this.encoder;
    for (const local of procedure.locals) {
      const half =
        outlivesFree(local) && this.rewriter.targetsIn(local).has(object.number) && this.rewriter.objectOf(local);
      if (half)
        code.assign(
          half,
          afterEnd(read(half, procedure.site), [object.number]),
          at,
          undefined,
          this.spanAt(procedure.site),
        );
    }
    endObjects(this.encoder, [object], false, at);
  }

  private objectWith(number: number): MemoryObject {
    return lookup(this.encoder.program.objects ?? new Map<number, MemoryObject>(), number);
  }
}
