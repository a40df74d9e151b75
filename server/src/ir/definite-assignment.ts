// Definite assignment, as in Java: a forward analysis of which variables every path has assigned.
import { known } from './build';
import { operandsOf, type Expression, type Variable } from './expression';
import type { Statement } from './program';
import { expressionsOf } from './statements';

/** A bit for each variable that is watched. Where no run gets, every bit is set. */
type Assigned = bigint;

const UNREACHED: Assigned = -1n;

/** Those of the variables that some path may read before it assigns them. */
export function readBeforeAssignment(body: readonly Statement[], watched: readonly Variable[]): Set<Variable> {
  const bits = new Map(watched.map((variable, position) => [variable, 1n << BigInt(position)]));
  const found = new Set<Variable>();
  const atLabels = new Map<number, Assigned>();
  let exits = { break: UNREACHED, continue: UNREACHED };

  const use = (expression: Expression, assigned: Assigned): void => {
    if (expression.kind === 'read' && (bits.get(expression.variable) ?? 0n) & ~assigned) found.add(expression.variable);
    for (const operand of operandsOf(expression)) use(operand, assigned);
  };
  const follow = (statements: readonly Statement[], start: Assigned): Assigned =>
    statements.reduce((assigned, statement) => step(statement, assigned), start);
  const step = (statement: Statement, assigned: Assigned): Assigned => {
    for (const expression of expressionsOf(statement)) use(expression, assigned);
    switch (statement.kind) {
      case 'if':
        return follow(statement.whenTrue, assigned) & follow(statement.whenFalse, assigned);
      case 'loop': {
        // A later iteration starts with more assigned than the first, but for the variables that the body declares anew.
        const outer = exits;
        exits = { break: known(statement.condition) === 1n ? UNREACHED : assigned, continue: UNREACHED };
        follow(statement.advance, follow(statement.body, assigned) & exits.continue);
        const after = exits.break;
        exits = outer;
        return after;
      }
      case 'goto':
        atLabels.set(statement.label, (atLabels.get(statement.label) ?? UNREACHED) & assigned);
        return UNREACHED;
      case 'label':
        return (atLabels.get(statement.label) ?? UNREACHED) & assigned;
      case 'break':
      case 'continue':
        exits[statement.kind] &= assigned;
        return UNREACHED;
      case 'return':
        return UNREACHED;
      case 'require':
        return known(statement.condition) === 0n ? UNREACHED : assigned;
      default:
        return 'target' in statement ? assigned | (bits.get(statement.target) ?? 0n) : assigned;
    }
  };
  if (watched.length > 0) follow(body, 0n);
  return found;
}
