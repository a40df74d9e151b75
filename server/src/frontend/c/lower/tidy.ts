import type { Expression, Variable } from '../../../ir/expression';
import type { Statement } from '../../../ir/program';
import { known } from './build';

/** The values that local flags are sure to have. Undefined where no run gets. */
type Facts = Map<Variable, bigint> | undefined;

/**
 * Drops the checks for unset variables that plainly pass, and then the flags that nothing reads. A loop whose body
 * then starts with its test gets that test as its condition.
 */
export function tidy(body: readonly Statement[]): Statement[] {
  const analysis = new EvidentChecks();
  analysis.follow(body, new Map());
  const isKept = (statement: Statement): boolean =>
    statement.kind === 'assign' || statement.kind === 'declare'
      ? !isFlag(statement.target) || analysis.needed.has(statement.target)
      : !analysis.evident.has(statement);
  const rebuild = (statements: readonly Statement[]): Statement[] =>
    statements.filter(isKept).map((statement) => {
      if (statement.kind === 'if')
        return { ...statement, whenTrue: rebuild(statement.whenTrue), whenFalse: rebuild(statement.whenFalse) };
      if (statement.kind !== 'loop') return statement;
      const loop = { ...statement, body: rebuild(statement.body), advance: rebuild(statement.advance) };
      const [test, ...rest] = loop.body;
      const isTest = test?.kind === 'if' && test.whenTrue.length === 0 && test.whenFalse[0]?.kind === 'break';
      return isTest && known(loop.condition) === 1n ? { ...loop, condition: test.condition, body: rest } : loop;
    });
  return rebuild(body);
}

function isFlag({ name, slot, length }: Variable): boolean {
  return slot !== undefined && length === undefined && name.endsWith('(written)');
}

class EvidentChecks {
  readonly evident = new Set<Statement>();
  readonly needed = new Set<Variable>();
  private readonly atLabels = new Map<number, Facts>();
  private exits: Record<'break' | 'continue', Facts> = { break: undefined, continue: undefined };

  follow(statements: readonly Statement[], start: Facts): Facts {
    return statements.reduce((facts, statement) => this.step(statement, facts), start);
  }

  private step(statement: Statement, facts: Facts): Facts {
    switch (statement.kind) {
      case 'assign':
      case 'declare': {
        const [value] = statement.kind === 'assign' ? [statement.value] : statement.values;
        this.need(value);
        if (!isFlag(statement.target)) return facts;
        if (value.kind === 'constant') facts?.set(statement.target, value.value);
        else facts?.delete(statement.target);
        return facts;
      }
      case 'require': {
        const { condition } = statement;
        const isFlagTest = condition.kind === 'binary' && condition.operator === '==' && condition.left.kind === 'read';
        const flag =
          isFlagTest && condition.left.kind === 'read' && isFlag(condition.left.variable) && condition.left.variable;
        if (flag && (!facts || facts.get(flag) === (known(condition.right) ?? -1n))) this.evident.add(statement);
        else this.need(condition);
        return known(condition) === 0n ? undefined : facts;
      }
      case 'if':
        return common(this.follow(statement.whenTrue, copy(facts)), this.follow(statement.whenFalse, facts));
      case 'loop':
        return this.loop(statement, facts);
      case 'goto':
        this.atLabels.set(statement.label, common(this.atLabels.get(statement.label), facts));
        return undefined;
      case 'label':
        return common(this.atLabels.get(statement.label), facts);
      case 'break':
      case 'continue':
        this.exits[statement.kind] = common(this.exits[statement.kind], facts);
        return undefined;
      case 'return':
        return undefined;
      default:
        return facts;
    }
  }

  /** A fact holds at the head if it holds on entry, and nothing in the loop gives the flag another value. */
  private loop({ condition, body, advance }: Extract<Statement, { kind: 'loop' }>, facts: Facts): Facts {
    forget([...body, ...advance], facts);
    const outer = this.exits;
    this.exits = { break: known(condition) === 1n ? undefined : copy(facts), continue: undefined };
    const end = this.follow(body, facts);
    this.follow(advance, common(end, this.exits.continue));
    const after = this.exits.break;
    this.exits = outer;
    return after;
  }

  private need(expression: Expression): void {
    if (expression.kind === 'read') this.needed.add(expression.variable);
    if (expression.kind === 'unary' || expression.kind === 'convert') this.need(expression.operand);
    if (expression.kind === 'binary') [expression.left, expression.right].forEach((part) => this.need(part));
  }
}

function forget(statements: readonly Statement[], facts: Facts): void {
  for (const statement of statements) {
    if (statement.kind === 'if') forget([...statement.whenTrue, ...statement.whenFalse], facts);
    if (statement.kind === 'loop') forget([...statement.body, ...statement.advance], facts);
    if (statement.kind !== 'assign' && statement.kind !== 'declare') continue;
    const value = known(statement.kind === 'assign' ? statement.value : statement.values[0]);
    if (facts?.get(statement.target) !== value) facts?.delete(statement.target);
  }
}

function copy(facts: Facts): Facts {
  return facts && new Map(facts);
}

function common(first: Facts, second: Facts): Facts {
  if (!first || !second) return first ?? second;
  return new Map([...first].filter(([flag, value]) => second.get(flag) === value));
}
