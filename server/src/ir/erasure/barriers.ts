// Finds the writes that a compiler must keep because a barrier on their object surely follows in the same block.
// Pointers are matched by copy propagation over the variables that have one definition.
import { rootOf } from '../build';
import type { Expression } from '../expression';
import type { Procedure, Statement } from '../program';
import { blocksOf, callIn, forEachStatement, statementsIn } from '../statements';
import { isPointer } from '../types';
import { memoize } from '../../support/lookup';

const LEAVING = new Set<Statement['kind']>(['goto', 'return', 'halt', 'allocate', 'free', 'destroy']);

/**
 * `freeing` has the procedures that may end an object of their caller's. A compiler may drop one of the `hollow` writes
 * in part, after it has dropped what that would overwrite.
 */
export function writesBeforeBarriers(
  procedure: Procedure,
  freeing: ReadonlySet<string>,
  hollow: ReadonlySet<Statement>,
): Set<Statement> {
  const kept = new Set<Statement>();
  const originOf = originsIn(procedure);
  const visit = (block: readonly Statement[]): void =>
    block.forEach((statement, position) => {
      blocksOf(statement).forEach(visit);
      if (statement.kind !== 'skip' || !statement.barrier || statement.barrier.length) return;
      const origin = originOf(statement.barrier.pointer);
      const isInTheWay = (each: Statement): boolean =>
        LEAVING.has(each.kind) || freeing.has(callIn(each)?.callee ?? '') || definedBy(each) === origin;
      for (const earlier of block.slice(0, position).reverse()) {
        const inner = statementsIn([earlier]);
        const writes = inner.filter((each) => 'to' in each && originOf(each.to.address) === origin);
        if (inner.some(isInTheWay) || leavesLoop(earlier) || writes.some((each) => hollow.has(each))) break;
        for (const each of writes) kept.add(each);
      }
    });
  visit(procedure.body);
  return kept;
}

function leavesLoop(statement: Statement): boolean {
  if (statement.kind === 'if') return blocksOf(statement).some((block) => block.some(leavesLoop));
  return statement.kind === 'break' || statement.kind === 'continue';
}

function keyOf(pointer: Expression): string {
  const root = rootOf(pointer);
  return root.kind === 'read' ? `slot ${root.variable.slot}` : root.kind === 'address' ? `object ${root.object}` : '';
}

/** The pointer variable that the statement may lead to another object. */
function definedBy(statement: Statement): string | undefined {
  if (!('target' in statement) || !isPointer(statement.target.type)) return undefined;
  const key = `slot ${statement.target.slot}`;
  return statement.kind === 'assign' && keyOf(statement.value) === key ? undefined : key;
}

/** Pointers with the same origin are in one object, as long as nothing defines that origin. */
function originsIn({ body, parameters }: Procedure): (pointer: Expression) => string {
  const sources = new Map(parameters.map(({ variable }) => [`slot ${variable.slot}`, ['']]));
  forEachStatement(body, (each) => {
    const key = definedBy(each);
    if (key) memoize(sources, key, () => []).push(each.kind === 'assign' ? keyOf(each.value) : '');
  });
  const isSettled = (key: string): boolean => key !== '' && (sources.get(key)?.length ?? 1) === 1;
  return (pointer) => {
    let key = keyOf(pointer);
    for (let left = sources.size; left > 0 && isSettled(key); left--) {
      const [source = ''] = sources.get(key) ?? [];
      if (!isSettled(source)) break;
      key = source;
    }
    return key;
  };
}
