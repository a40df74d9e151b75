// Splits each pointer into the number of its object and its offset. A half that can have only one value is a constant.
import { lookup, memoize } from '../../support/lookup';
import { balanced, binary, constant, convert, holdsBranch, keptIf, known, read, unary } from '../build';
import type { Call, Expression, Variable } from '../expression';
import { DANGLING_OBJECT, NULL_OBJECT, OBJECT_NUMBER, type MemoryObject } from '../memory';
import { onlyValue } from '../points-to/strided-interval';
import type { Targets } from '../points-to/targets';
import { isPointer, OFFSET } from '../types';
import { Automatics } from './automatics';
import type { Encoder, SplitPointer } from './encoder';
import { current, sizeOfInstance } from './liveness';

/** Rewrites the expressions of one procedure over its new locals. */
export class Rewriter {
  /** For a pointer, its offset. */
  private readonly locals = new Map<Variable, Variable>();
  private readonly objects = new Map<Variable, Variable>();
  readonly parameters: Variable[] = [];
  readonly automatics: Automatics;

  /** `own` are the procedure's automatic objects. */
  constructor(
    private readonly encoder: Encoder,
    own: readonly MemoryObject[],
  ) {
    const { procedure, code } = encoder;
    procedure.locals.forEach((variable, slot) => {
      const { name, type, length, isInternal } = variable;
      const halves = [code.newLocal({ name, type: isPointer(type) ? OFFSET : type, length, isInternal })];
      this.locals.set(variable, halves[0]);
      if (isPointer(type) && this.targetsIn(variable).size > 1) {
        halves.push(code.newLocal({ name: `${name}(object)`, type: OBJECT_NUMBER, isInternal: true }));
        this.objects.set(variable, halves[1]);
      }
      if (slot < procedure.parameters.length) this.parameters.push(...halves);
    });
    this.automatics = new Automatics(encoder, own);
  }

  /** Each new local that is no half of a pointer, with the one that it stands for. */
  get originals(): [Variable, Variable][] {
    return [...this.locals].flatMap(([original, local]) => (isPointer(original.type) ? [] : [[local, original]]));
  }

  variable(variable: Variable): Variable {
    return variable.slot === undefined ? variable : lookup(this.locals, variable);
  }

  /** Absent for a pointer that has only one target. */
  objectOf(pointer: Variable): Variable | undefined {
    return this.objects.get(pointer);
  }

  targetsIn(pointer: Variable): Targets {
    const { pointsTo, procedure } = this.encoder;
    return pointsTo.targetsIn(procedure, pointer);
  }

  pointer(expression: Expression): SplitPointer {
    const { pointsTo, procedure } = this.encoder;
    const targets = pointsTo.targetsOf(procedure, expression);
    return { ...this.halves(expression), targets };
  }

  integer(expression: Expression): Expression {
    switch (expression.kind) {
      case 'constant':
        return expression;
      case 'read':
        return { ...expression, variable: this.variable(expression.variable) };
      case 'element':
        return { ...expression, variable: this.variable(expression.variable), index: this.integer(expression.index) };
      case 'unary':
        return unary(expression.operator, this.integer(expression.operand));
      case 'convert':
        return convert(this.integer(expression.operand), expression.type);
      case 'binary': {
        const left = this.integer(expression.left);
        // What is asked of the offsets in one object is moot if there are two.
        if (
          expression.operator === '&' &&
          expression.left.kind === 'sameObject' &&
          known(left) === 0n &&
          !holdsBranch(expression.right)
        )
          return left;
        return binary(left, expression.operator, this.integer(expression.right), expression.site);
      }
      case 'logical':
        return { ...expression, left: this.integer(expression.left), right: this.integer(expression.right) };
      case 'conditional': {
        const [condition, whenTrue, whenFalse] = [expression.condition, expression.whenTrue, expression.whenFalse].map(
          (part) => this.integer(part),
        );
        return { ...expression, condition, whenTrue, whenFalse };
      }
      case 'call':
        return { ...expression, ...this.call(expression), type: isPointer(expression.type) ? OFFSET : expression.type };
      case 'offset':
        return this.halves(expression.pointer).offset;
      case 'extent': {
        const { object, targets } = current(this.encoder, this.pointer(expression.pointer));
        const sizes = this.encoder.pointsTo
          .objectsIn(targets)
          .map(([each]) => keptIf(binary(object, '==', each.number), sizeOfInstance(this.encoder, each, OFFSET)));
        return balanced(sizes, '|', constant(0, OFFSET));
      }
      case 'sameObject': {
        const [left, right] = [expression.left, expression.right].map((each) =>
          current(this.encoder, this.pointer(each)),
        );
        const isSame = binary(left.object, '==', right.object, expression.site);
        const mayDangle = left.targets.has(DANGLING_OBJECT) && right.targets.has(DANGLING_OBJECT);
        return mayDangle ? binary(isSame, '&', binary(left.object, '!=', DANGLING_OBJECT)) : isSame;
      }
      case 'address':
      case 'advance':
        throw new Error('a pointer is used as an integer');
    }
  }

  call({ callee, arguments: given, site }: Call): Call {
    const { program, pointsTo, procedure } = this.encoder;
    const { parameters } = lookup(program.procedures, callee);
    const values = given.flatMap((argument, position) => {
      if (argument.kind !== 'value') throw new Error('a program with memory passes only values');
      if (!isPointer(argument.value.type)) return this.integer(argument.value);
      const { offset, object } = this.halves(argument.value);
      return pointsTo.targetsIn(procedure, parameters[position].variable).size > 1 ? [offset, object] : offset;
    });
    return { callee, arguments: values.map((value) => ({ kind: 'value', value })), site };
  }

  private halves(expression: Expression): Omit<SplitPointer, 'targets'> {
    switch (expression.kind) {
      case 'constant':
      case 'address':
        return {
          object: this.automatics.numberOf(expression.kind === 'address' ? expression.object : NULL_OBJECT),
          offset: constant(0, OFFSET),
        };
      case 'advance': {
        const { object, offset } = this.halves(expression.pointer);
        return { object, offset: binary(offset, '+', this.integer(expression.bytes)) };
      }
      case 'read': {
        const { variable, site } = expression;
        const targets = this.targetsIn(variable);
        const [object, offset] = [this.objectOf(variable), soleOffset(targets)];
        return {
          object: object ? read(object, site) : constant(targets.keys().next().value ?? 0, OBJECT_NUMBER),
          offset: offset === undefined ? read(this.variable(variable), site) : constant(offset, OFFSET),
        };
      }
      default:
        throw new Error(`a pointer cannot come from an expression of the kind '${expression.kind}'`);
    }
  }
}

const soleOffsets = new WeakMap<Targets, { readonly value?: number }>();

function soleOffset(targets: Targets): number | undefined {
  return memoize(soleOffsets, targets, () => {
    const values = new Set([...targets.values()].map(onlyValue));
    return { value: values.size === 1 ? [...values][0] : undefined };
  }).value;
}
