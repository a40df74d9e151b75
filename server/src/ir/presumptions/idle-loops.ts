// The loops that an optimiser may delete: it presumes that they end, and nothing needs what they do.
import { operandsOf, type Variable } from '../expression';
import type { Procedure, Statement } from '../program';
import { blocksOf, expressionsOf, forEachStatement } from '../statements';

const WITHOUT_EFFECT = new Set<Statement['kind']>([
  'skip',
  'assign',
  'if',
  'loop',
  'break',
  'continue',
  'load',
  'require',
  'presume',
]);

export function idleLoopsIn({ body }: Procedure): Statement[] {
  const loops: Statement[] = [];
  /** `later` holds all that may run after the statements. */
  const visit = (statements: readonly Statement[], later: () => Statement[]): void =>
    statements.forEach((each, position) => {
      const following = (): Statement[] => [...statements.slice(position + 1), ...later()];
      const assigned = each.kind === 'loop' && each.isPresumedToEnd ? assignedBy(each) : undefined;
      if (assigned && readsIn(following(), assigned) === readsIn([each], assigned) * timesIn(following(), each))
        loops.push(each);
      for (const block of blocksOf(each)) visit(block, each.kind === 'loop' ? () => [each, ...following()] : following);
    });
  visit(body, () => []);
  return loops;
}

function timesIn(statements: readonly Statement[], wanted: Statement): number {
  let count = 0;
  forEachStatement(statements, (each) => (count += Number(each === wanted)));
  return count;
}

/** Undefined if the loop does more than assign variables. */
function assignedBy(loop: Statement): Set<Variable> | undefined {
  const assigned = new Set<Variable>();
  let hasEffect = false;
  forEachStatement([loop], (each) => {
    hasEffect ||= !WITHOUT_EFFECT.has(each.kind) || (each.kind === 'assign' && each.value.kind === 'call');
    hasEffect ||= each.kind === 'require' && each.reason === 'fault';
    if ('target' in each) assigned.add(each.target);
  });
  return hasEffect ? undefined : assigned;
}

function readsIn(statements: readonly Statement[], variables: ReadonlySet<Variable>): number {
  let count = 0;
  forEachStatement(statements, (statement) => {
    const pending = expressionsOf(statement);
    for (let next = pending.pop(); next; next = pending.pop()) {
      if (next.kind === 'read' && variables.has(next.variable)) count++;
      pending.push(...operandsOf(next));
    }
  });
  return count;
}
