// Definite assignment of `out` parameters, by a forward walk over the structured statements.
import type { Call, Expression, Site, Variable } from '../../ir/expression';
import type { Statement } from '../../ir/program';
import type { Environment } from './environment';

/** The `out` parameters that may not have been assigned yet. Empty where control cannot reach. */
type Unassigned = ReadonlySet<Variable>;

const NONE: Unassigned = new Set();

/** For each of these parameters that may be read before it is assigned, the first such read. */
export function earlyReads(
  body: readonly Statement[],
  parameters: Variable[],
  environment: Environment,
): Map<Variable, Site> {
  const search = new EarlyReadSearch(environment);
  search.statements(body, new Set(parameters), []);
  return search.reads;
}

function union(first: Unassigned, second: Unassigned): Unassigned {
  return first === second ? first : new Set([...first, ...second]);
}

class EarlyReadSearch {
  readonly reads = new Map<Variable, Site>();
  /** An array is usually filled by a loop, so any earlier write to it counts, on whatever path. */
  private readonly writtenArrays = new Set<Variable>();

  constructor(private readonly environment: Environment) {}

  statements(statements: readonly Statement[], before: Unassigned, breaks: Unassigned[]): Unassigned {
    let state = before;
    for (const statement of statements) if (state.size > 0) state = this.statement(statement, state, breaks);
    return state;
  }

  private statement(statement: Statement, before: Unassigned, breaks: Unassigned[]): Unassigned {
    switch (statement.kind) {
      case 'break':
        breaks.push(before);
        return NONE;
      case 'continue':
        return NONE;
      case 'return':
        this.expression(statement.value, before);
        return NONE;
      case 'assign':
        return this.write(statement.target, this.expression(statement.value, this.expression(statement.index, before)));
      case 'output':
      case 'reveal':
        return this.expression(statement.value, before);
      case 'declare':
        return statement.values.reduce((state, value) => this.expression(value, state), before);
      case 'call':
        return this.call(statement.call, before);
      case 'if': {
        const state = this.expression(statement.condition, before);
        return union(
          this.statements(statement.whenTrue, state, breaks),
          this.statements(statement.whenFalse, state, breaks),
        );
      }
      case 'loop': {
        const { condition, body } = statement;
        const state = this.expression(condition, before);
        const exits: Unassigned[] = [];
        this.statements(body, state, exits);
        return condition.kind === 'constant' && condition.value === 1n ? exits.reduce(union, NONE) : state;
      }
      default:
        return before;
    }
  }

  private expression(expression: Expression | undefined, before: Unassigned): Unassigned {
    switch (expression?.kind) {
      case 'read':
        return this.read(expression, before);
      case 'element':
        return this.read(expression, this.expression(expression.index, before));
      case 'unary':
      case 'convert':
        return this.expression(expression.operand, before);
      case 'binary':
        return this.expression(expression.right, this.expression(expression.left, before));
      case 'logical': {
        const state = this.expression(expression.left, before);
        this.expression(expression.right, state);
        return state;
      }
      case 'conditional': {
        const state = this.expression(expression.condition, before);
        return union(this.expression(expression.whenTrue, state), this.expression(expression.whenFalse, state));
      }
      case 'call':
        return this.call(expression, before);
      default:
        return before;
    }
  }

  private call(call: Call, before: Unassigned): Unassigned {
    const callee = this.environment.bindings.get(call.callee);
    const formals = callee?.kind === 'procedure' ? callee.signature.parameters : [];
    let state = before;
    for (const [index, argument] of call.arguments.entries()) {
      if (argument.kind === 'value') state = this.expression(argument.value, state);
      else if (formals[index].mode !== 'out') this.read(argument, state);
    }
    for (const argument of call.arguments)
      if (argument.kind === 'reference') state = this.write(argument.variable, state);
    return state;
  }

  private read({ variable, site }: { variable: Variable; site: Site }, state: Unassigned): Unassigned {
    if (state.has(variable) && !this.writtenArrays.has(variable) && !this.reads.has(variable))
      this.reads.set(variable, site);
    return state;
  }

  private write(variable: Variable, state: Unassigned): Unassigned {
    if (!state.has(variable)) return state;
    if (variable.length !== undefined) this.writtenArrays.add(variable);
    return new Set([...state].filter((other) => other !== variable));
  }
}
