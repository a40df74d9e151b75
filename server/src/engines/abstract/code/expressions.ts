// Translates expressions to register code. Calls and branches inside them become instructions of their own.
import { known } from '../../../ir/build';
import { eventsIn } from '../../../ir/events';
import { sizeOf, type Binary, type Call, type Expression, type Site, type Variable } from '../../../ir/expression';
import { OverflowFlow } from '../../../ir/presumptions/overflow-flow';
import type { Program } from '../../../ir/program';
import { unsignedType } from '../../../ir/types';
import { lookup } from '../../../support/lookup';
import { ADDRESS, TRUTH, wordType, type WordType } from '../domain/word-type';
import type { Emitter, Label } from './emitter';
import { NONE, Op, OPERATORS, type Register } from './instruction';

const OPS = new Map([...OPERATORS].map(([op, operator]) => [operator, op]));

export class Expressions {
  private readonly watched: ReadonlySet<Expression>;
  private readonly watchesSecrets: boolean;

  constructor(private readonly code: Emitter) {
    this.watched = OverflowFlow.of(code.linkage.program).watched;
    this.watchesSecrets = maySecretsSteer(code.linkage.program);
  }

  /** Gives the register that holds the value, which is `into` if that is given. */
  value(expression: Expression, into?: Register): Register {
    const { frame } = this.code;
    const { site } = expression;
    const type = wordType(expression.type);
    const emit = (op: Op, a = NONE, b = NONE, n = 0): Register => {
      const instruction = this.code.emit(op, site, type, into ?? frame.add(type), a, b);
      instruction.n = n;
      instruction.isPresumedToFit = op <= Op.Convert && this.watched.has(expression);
      instruction.watchesSecrets = this.watchesSecrets;
      return instruction.target;
    };
    const existing = (register: Register): Register => (into === undefined ? register : emit(Op.Move, register));
    switch (expression.kind) {
      case 'constant':
        return existing(this.code.constant(expression.value));
      case 'read':
      case 'element': {
        const { variable } = expression;
        const register = frame.registerOf(variable);
        if (register !== undefined) return existing(register);
        const element = expression.kind === 'read' ? frame.constant(0) : this.index(variable, expression.index, site);
        return emit(Op.Get, this.code.locate(variable, site), element, sizeOf(variable));
      }
      case 'unary': {
        const operand = this.value(expression.operand);
        if (expression.operator === '-') return emit(Op.Subtract, frame.constant(0), operand);
        if (type.isBool) return emit(Op.Equal, operand, frame.constant(0));
        return emit(Op.Xor, operand, this.code.constant(type.signed ? -1n : type.max));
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
        const address = this.code.linkage.statics.addressOf(expression.object);
        if (address !== undefined) return existing(frame.constant(address));
        const array = this.code.array(expression.object);
        if (array !== undefined) return existing(array);
        return emit(Op.Address, NONE, NONE, this.code.automatic(expression.object));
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

  /** Jumps if the condition has the value `sense`. */
  branch(condition: Expression, sense: boolean, destination: Label, site: Site): void {
    if (condition.kind === 'constant') {
      if ((condition.value !== 0n) === sense) this.code.jump(destination, site);
    } else if (condition.kind === 'unary' && condition.operator === '!') {
      this.branch(condition.operand, !sense, destination, site);
    } else if (condition.kind === 'logical') {
      const decisive = condition.operator === '||';
      const skip: Label = [];
      this.branch(condition.left, decisive, decisive === sense ? destination : skip, condition.site);
      this.branch(condition.right, sense, destination, site);
      this.code.land(skip);
    } else {
      const instruction = this.code.emit(Op.Branch, site, TRUTH, NONE, this.value(condition));
      instruction.sense = Number(sense);
      destination.push(instruction);
    }
  }

  choice(condition: Expression, site: Site, whenTrue: () => void, whenFalse?: () => void): void {
    const [otherwise, end]: Label[] = [[], []];
    this.branch(condition, false, otherwise, site);
    whenTrue();
    if (whenFalse) this.code.jump(end, site);
    this.code.land(otherwise);
    whenFalse?.();
    this.code.land(end);
  }

  index(array: Variable, index: Expression, site: Site): Register {
    const register = this.value(index);
    this.code.emit(Op.CheckIndex, site, wordType(index.type), NONE, register).n = sizeOf(array);
    return register;
  }

  call({ callee, arguments: given, site }: Call, type: WordType, target: Register): void {
    const registers = given.flatMap((argument) => {
      if (argument.kind === 'value') return [this.value(argument.value)];
      const { variable } = argument;
      if (argument.kind === 'reference') return [this.code.locate(variable, site)];
      // A later argument may change the array, so it is copied now.
      const length = sizeOf(variable);
      const copy = this.code.frame.add(wordType(variable.type), length);
      this.code.emit(
        Op.CopyAll,
        site,
        ADDRESS,
        NONE,
        this.code.locateCell(copy, site),
        this.code.locate(variable, site),
      ).n = length;
      return Array.from({ length }, (_, element) => copy + element);
    });
    this.code.emit(Op.Call, site, type, target).call = { callee, arguments: registers, code: undefined };
  }
}

/** Whether a proof lets what is computed from a secret decide a branch. No optimiser sees through a `disclose`. */
export function maySecretsSteer(program: Program): boolean {
  return program.policy.property !== 'ct' || eventsIn(program).some(({ kind }) => kind === 'reveal');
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
