// A compiler takes a pointer that was given to `memcpy` or its kin not to be null, even if the length was 0, and may
// drop a later test of it.
import { known, knownObject, rootOf } from '../../../ir/build';
import { operandsOf, type Expression } from '../../../ir/expression';
import { accessesOf, NULL_OBJECT } from '../../../ir/memory';
import { PointsTo } from '../../../ir/points-to/analysis';
import type { Targets } from '../../../ir/points-to/targets';
import { isRealStop, type Procedure, type Program, type Statement } from '../../../ir/program';
import { expressionsOf, statementsIn, usesMemory } from '../../../ir/statements';
import type { Poll } from '../../../support/budget';

/** Whether code may test a null pointer that it has given as a range of no bytes. */
export function testsNullRange(program: Program, poll?: Poll): boolean {
  const nullable = (procedure: Procedure, pointer: Expression): Targets[] => {
    if (knownObject(pointer) !== undefined) return [];
    const targets = PointsTo.of(program, poll).targetsOf(procedure, rootOf(pointer));
    return targets.has(NULL_OBJECT) ? [targets] : [];
  };
  const procedures = [...program.procedures.values()];
  const ranges = procedures.flatMap((procedure) =>
    statementsIn(procedure.body).flatMap((statement) =>
      rangesIn(statement)
        .flatMap((pointer) => nullable(procedure, pointer))
        .map((targets) => ({ procedure, statement, targets })),
    ),
  );
  if (ranges.length === 0) return false;
  const tests = procedures.flatMap((procedure) =>
    statementsIn(procedure.body).flatMap((statement) =>
      testedIn(statement)
        .flatMap((pointer) => nullable(procedure, pointer))
        .map((targets) => ({ procedure, statement, targets })),
    ),
  );
  return ranges.some((range) => {
    poll?.();
    const later = new Set(statementsFrom(range.procedure, range.statement));
    return tests.some(
      ({ procedure, statement, targets }) =>
        (procedure !== range.procedure || later.has(statement)) && mayBeOnePointer(targets, range.targets),
    );
  });
}

/** Those that may have no bytes. A comparison of none only shows a pointer to an observer. */
function rangesIn(statement: Statement): Expression[] {
  if (!usesMemory(statement) || !('length' in statement)) return [];
  const length = known(statement.length);
  const mayBeEmpty = length === undefined || (length === 0n && statement.kind !== 'compare');
  return mayBeEmpty ? accessesOf(statement).map(({ address }) => address) : [];
}

/** The checks that the front end adds are not the program's own tests. */
function testedIn(statement: Statement): Expression[] {
  const tested = (expression: Expression): Expression[] =>
    expression.kind === 'sameObject' && knownObject(expression.right) === NULL_OBJECT
      ? [expression.left]
      : operandsOf(expression).flatMap(tested);
  const isAdded = statement.kind === 'presume' || (statement.kind === 'require' && !isRealStop(statement.reason));
  return isAdded ? [] : expressionsOf(statement).flatMap(tested);
}

/** All that may run after a statement, in the same call. */
function statementsFrom({ body }: Procedure, statement: Statement): Statement[] {
  const all = statementsIn(body);
  const first = all.findIndex(
    (each) => each === statement || (each.kind === 'loop' && statementsIn([each]).includes(statement)),
  );
  return all.slice(first);
}

function mayBeOnePointer(first: Targets, second: Targets): boolean {
  const [fewer, more] = first.size <= second.size ? [first, second] : [second, first];
  return [...fewer.keys()].every((object) => more.has(object));
}
