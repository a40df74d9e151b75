// Ghost code is what a comment or a contract says, and no machine runs. So it must not stop a run as a fault does, which
// would hide what follows, and its choices must not be branches, which are made into data by if-conversion.
import { unsupported } from '../../../ir/access';
import {
  binary,
  constant,
  convert,
  extentOf,
  known,
  NULL,
  offsetOf,
  read,
  sameObject,
  selected,
  TRUE,
  unary,
} from '../../../ir/build';
import { mapOperands, type Expression, type Variable } from '../../../ir/expression';
import type { Access } from '../../../ir/memory';
import { isDivision } from '../../../ir/operators';
import type { Statement } from '../../../ir/program';
import { mapExpressions, rewritten } from '../../../ir/statements';
import { bytesOf, isBool, isPointer, U8 } from '../../../ir/types';
import type { Context } from './context';

const not = (condition: Expression): Expression => unary('!', condition);

/** Emits what `work` does, but refuses the runs that it would stop. `what` names the code in a message. */
export function withoutFaults<T>({ code }: Context, what: string, work: () => T): T {
  const results: T[] = [];
  const statements = code.capture(() => results.push(work()));
  const refusal = (condition: Expression, problem: string, { site }: Statement): Statement[] =>
    known(condition) === 1n ? [] : [{ kind: 'require', condition, ...unsupported(`${what} ${problem}`), site }];
  code.emitAll(
    rewritten(statements, (each): Statement[] => {
      if (each.kind === 'require' && each.reason === 'fault')
        return refusal(each.condition, `fails: ${each.message}`, each);
      const divisor = divisorIn(each);
      if (divisor) return [...refusal(binary(divisor, '!=', 0), 'divides by zero', each), each];
      const pointers = each.kind === 'load' ? [each.from] : [];
      return [
        ...pointers.flatMap(({ address }) => refusal(not(sameObject(address, NULL)), 'follows a null pointer', each)),
        each,
      ];
    }),
  );
  return results[0];
}

/** Emits what `work` does. Compiled code need not have its reads, so they keep no write alive. */
export function withGhostReads<T>({ code, world }: Context, work: () => T): T {
  if (!world.policy.erases) return work();
  const results: T[] = [];
  const ghost = (access: Access): Access => ({ ...access, isGhost: true });
  code.emitAll(
    rewritten(
      code.capture(() => results.push(work())),
      (each): Statement[] => {
        if (each.kind === 'compare') return [{ ...each, left: ghost(each.left), right: ghost(each.right) }];
        return [each.kind === 'load' || each.kind === 'copy' ? { ...each, from: ghost(each.from) } : each];
      },
    ),
  );
  return results[0];
}

/** A division is always the whole value of an assignment. */
function divisorIn(statement: Statement): Expression | undefined {
  const value = statement.kind === 'assign' ? statement.value : undefined;
  return value?.kind === 'binary' && isDivision(value.operator) ? value.right : undefined;
}

export function withoutLogic(expression: Expression): Expression {
  const inner = mapOperands(expression, withoutLogic);
  return inner.kind === 'logical' ? binary(inner.left, inner.operator === '&&' ? '&' : '|', inner.right) : inner;
}

/** Emits what `work` does, with both sides of each choice evaluated. It may only assign temporaries. */
export function withoutBranches<T>(context: Context, work: () => T): T {
  const results: T[] = [];
  new Speculation(context).emit(
    context.code.capture(() => results.push(work())),
    TRUE,
  );
  return results[0];
}

class Speculation {
  private readonly assigned = new Set<Variable>();

  constructor(private readonly context: Context) {}

  /** `guard` holds where C would run them. */
  emit(statements: readonly Statement[], guard: Expression): void {
    for (const statement of statements) this.emitOne(mapExpressions(statement, withoutLogic), guard);
  }

  private emitOne(statement: Statement, guard: Expression): void {
    const { code, world } = this.context;
    const isSure = known(guard) === 1n;
    const { site } = statement;
    switch (statement.kind) {
      case 'presume':
        return;
      case 'if': {
        const condition = code.frozen(statement.condition);
        this.emit(statement.whenTrue, code.frozen(binary(guard, '&', condition)));
        return this.emit(statement.whenFalse, code.frozen(binary(guard, '&', not(condition))));
      }
      case 'require':
        return code.emit({ ...statement, condition: binary(not(guard), '|', statement.condition) });
      case 'assign':
        return this.assign(statement, guard);
      case 'load': {
        if (isSure && !world.policy.ignoresUndefined) return code.emit(statement);
        // This branch shows no more than the address does.
        const { target, from } = statement;
        const [offset, last] = [offsetOf(from.address), binary(extentOf(from.address), '-', bytesOf(target.type))];
        const isInside = binary(binary(offset, '>=', 0), '&', binary(offset, '<=', last));
        const outside: Statement[] = [
          { kind: 'require', condition: not(guard), ...unsupported('this comment reads outside any object'), site },
          {
            kind: 'assign',
            target,
            value: isPointer(target.type) ? NULL : constant(0, target.type),
            site,
            targetSite: site,
          },
        ];
        return code.emit({ kind: 'if', condition: isInside, whenTrue: [statement], whenFalse: outside, site });
      }
      default:
        return this.emitIf(guard, statement);
    }
  }

  private assign(statement: Extract<Statement, { kind: 'assign' }>, guard: Expression): void {
    const { code } = this.context;
    const { target, value, site } = statement;
    if (value.kind === 'binary' && isDivision(value.operator) && known(guard) !== 1n) {
      const isSpared = binary(not(guard), '&', binary(value.right, '==', 0));
      const right = known(value.right) ? value.right : binary(value.right, '|', convert(isSpared, value.right.type));
      return code.emit({ ...statement, value: { ...value, right } });
    }
    const isFirst = !this.assigned.has(target);
    this.assigned.add(target);
    if (isFirst) return code.emit(statement);
    if (isPointer(target.type)) return this.emitIf(guard, statement);
    const [fresh, old] = [value, read(target, site)].map((each) => (isBool(target.type) ? convert(each, U8) : each));
    code.emit({ ...statement, value: convert(selected(guard, fresh, old), target.type) });
  }

  private emitIf(condition: Expression, statement: Statement): void {
    const { site } = statement;
    this.context.code.emit(
      known(condition) === 1n ? statement : { kind: 'if', condition, whenTrue: [statement], whenFalse: [], site },
    );
  }
}
