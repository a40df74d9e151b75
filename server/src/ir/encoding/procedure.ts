// Encodes one procedure, statement by statement.
import { lookup } from '../../support/lookup';
import type { Span } from '../../support/source';
import { constant, read } from '../build';
import { readBeforeAssignment } from '../definite-assignment';
import type { Expression, Variable } from '../expression';
import {
  accessesOf,
  accessSite,
  OBJECT_NUMBER,
  storedType,
  type Access,
  type MemoryObject,
  type MemoryStatement,
} from '../memory';
import { resultsName } from '../opaque';
import { outlivesFree } from '../points-to/analysis';
import type { Procedure, Statement } from '../program';
import { mapExpressions } from '../statements';
import { isPointer, OFFSET } from '../types';
import { addressIn } from './addresses';
import type { Holder } from './automatics';
import { observe } from './checks';
import type { Encoder, Reference } from './encoder';
import { create, destroy } from './heap';
import { current } from './liveness';
import { Rewriter } from './pointers';
import { bitsOfPointer, loadInteger, loadPointer, store } from './scalars';
import { draw } from './streams';
import { compare, copy, disclose, fill } from './transfers';

export class ProcedureEncoding {
  readonly rewriter: Rewriter;

  /** `own` are its automatic objects. */
  constructor(
    private readonly encoder: Encoder,
    own: readonly MemoryObject[],
  ) {
    this.rewriter = new Rewriter(encoder, own);
  }

  /** `finish` adds to the end of the body. */
  encode(finish?: () => void): Procedure {
    const { procedure, code } = this.encoder;
    const { site, result, body } = procedure;
    const at = this.spanAt(site);
    this.clearLocals(at);
    this.statements(body);
    if (body.at(-1)?.kind !== 'return') this.rewriter.automatics.leave([], at);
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

  /** A local is 0 when its call starts, but the pushdown system makes sure of that only where there is a `goto`. */
  private clearLocals(at: Span): void {
    const {
      procedure: { locals, parameters, body },
      code,
    } = this.encoder;
    const watched = locals.slice(parameters.length).filter(({ type, isInternal }) => isInternal && !isPointer(type));
    const unassigned = [...readBeforeAssignment(body, watched)].map((local) => this.rewriter.variable(local));
    for (const local of [...unassigned, ...this.rewriter.automatics.locals])
      code.fill(local, constant(0, local.type), at);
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
      case 'spoil':
        return;
      case 'skip':
      case 'break':
      case 'continue':
      case 'goto':
      case 'label':
      case 'halt':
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
      case 'output':
      case 'reveal':
        return code.emit(mapExpressions(statement, integer));
      case 'observe':
        return code.emit({ ...statement, value: integer(statement.value) });
      case 'return':
        return this.giveBack(statement);
      case 'draw':
      case 'opaque': {
        const stream = statement.kind === 'draw' ? statement.stream : resultsName(encoder.procedure, statement);
        // An operand may still stop the run.
        if (statement.kind === 'opaque') for (const operand of statement.operands) code.simple(integer(operand));
        return draw(encoder, rewriter.variable(statement.target), stream, this.spanAt(statement.site));
      }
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
    const holders: Holder[] = [];
    if (given && !value) {
      const { object, offset, targets } = this.rewriter.pointer(given);
      if (pointsTo.targetsIn(procedure, procedure).size > 1) {
        holders.push({ half: this.resultObject(procedure), targets });
        code.assign(holders[0].half, object, at);
      }
      value = offset;
    }
    // The value may ask about an object that is about to end.
    if (value && this.encoder.isRecursive && value.kind !== 'call') value = code.simple(value);
    this.rewriter.automatics.leave(holders, at);
    code.emit({ ...statement, value });
  }

  /** A procedure returns a pointer's offset, and leaves its object here. */
  private resultObject({ name, sites, site }: Procedure): Variable {
    return this.encoder.cells.internal(`${name}::(result)`, OBJECT_NUMBER, { span: sites[site] });
  }

  private useMemory(statement: MemoryStatement): void {
    const { encoder, rewriter } = this;
    const { code } = encoder;
    const at = this.spanAt(statement.site);
    const references = accessesOf(statement).map((access) =>
      this.referenceTo(access, this.spanAt(accessSite(statement))),
    );
    const [first, second] = references;
    const operand = (expression: Expression): Expression => code.simple(rewriter.integer(expression));
    const length = (expression: Expression): Expression => {
      const value = operand(expression);
      observe(encoder, value, at);
      return value;
    };
    switch (statement.kind) {
      case 'allocate': {
        const size = statement.size && length(statement.size);
        if (size) this.free(statement.object, at);
        return rewriter.automatics.allocate(statement.object, size, at);
      }
      case 'free':
        return this.free(statement.object, at);
      case 'create': {
        const halves = { object: rewriter.objectOf(statement.target), offset: rewriter.variable(statement.target) };
        return create(encoder, statement.object, length(statement.size), halves, at);
      }
      case 'destroy':
        return destroy(encoder, this.referenceTo({ address: statement.pointer }, at), statement.isCheckOnly);
      case 'locate':
        return code.assign(
          rewriter.variable(statement.target),
          addressIn(encoder, rewriter.pointer(statement.pointer), at),
          at,
        );
      case 'load': {
        const { target } = statement;
        if (!isPointer(target.type)) return loadInteger(encoder, rewriter.variable(target), first);
        return loadPointer(encoder, rewriter.variable(target), rewriter.objectOf(target), first, statement);
      }
      case 'store': {
        const { value } = statement;
        return store(
          encoder,
          first,
          isPointer(value.type)
            ? bitsOfPointer(encoder, rewriter.pointer(value), storedType(statement))
            : { data: operand(value) },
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
      case 'disclose':
        return disclose(encoder, first, length(statement.length));
      case 'compare':
        return compare(encoder, rewriter.variable(statement.target), references, length(statement.length), statement);
    }
  }

  private referenceTo({ address, isSizeKnown, isInitialisation }: Access, at: Span): Reference {
    const { encoder, rewriter } = this;
    const { code, pointsTo } = encoder;
    const pointer = current(encoder, rewriter.pointer(address));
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
  }

  private free(object: number, at: Span): void {
    const { rewriter } = this;
    const holders = this.encoder.procedure.locals.flatMap((local) => {
      const half = outlivesFree(local) && rewriter.objectOf(local);
      return half ? [{ half, targets: rewriter.targetsIn(local) }] : [];
    });
    rewriter.automatics.free(object, holders, at);
  }
}
