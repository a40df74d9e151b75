// clang takes every scalar argument to be set, and may delete a path on which one is not.
import type { Poll } from '../../support/budget';
import type { Span } from '../../support/source';
import { offsetOf } from '../build';
import { variablesIn, type Expression, type Variable } from '../expression';
import { PointsTo } from '../points-to/analysis';
import { fieldsReached } from '../points-to/footprint';
import { spanOf, type Procedure, type Program, type Statement } from '../program';
import { callIn, forEachStatement, rewritten, statementsIn } from '../statements';
import { bytesOf, isPointer } from '../types';
import { variantOf } from './variants';

/** Where the first call is with an argument that may come from an unset scalar. */
export function firstUnsetArgument(program: Program, poll?: Poll): Span | undefined {
  for (const procedure of program.procedures.values()) {
    const doubtful = doubtfulIn(program, procedure, poll);
    const call =
      doubtful.size > 0 && statementsIn(procedure.body).find((each) => argumentsOn(doubtful, each).length > 0);
    if (call) return spanOf(procedure, call.site);
  }
  return undefined;
}

/** A program whose only secrets are indeterminate bytes, and whose observer sees each such argument. */
export function observingUnsetArguments(program: Program, poll?: Poll): Program {
  const asInteger = (value: Expression): Expression => (isPointer(value.type) ? offsetOf(value) : value);
  return variantOf(
    program,
    (sized) => (procedure) => {
      const doubtful = doubtfulIn(sized, procedure, poll);
      if (doubtful.size === 0) return procedure.body;
      return rewritten(procedure.body, (each) => [
        ...argumentsOn(doubtful, each).map((value): Statement => ({
          kind: 'observe',
          value: asInteger(value),
          site: each.site,
        })),
        each,
      ]);
    },
    withPublicInputs,
  );
}

function withPublicInputs(program: Program): Program {
  const { globals, streams, policy } = program;
  const [level] = policy.lattice.levels;
  return {
    ...program,
    globals: globals.map((each) => ({ ...each, level })),
    streams: streams && new Map([...streams].map(([name, each]) => [name, { ...each, level }])),
    policy: { ...policy, property: 'ct' },
  };
}

function argumentsOn(variables: ReadonlySet<Variable>, statement: Statement): Expression[] {
  return (callIn(statement)?.arguments ?? []).flatMap((given) =>
    given.kind === 'value' && readsAny(given.value, variables) ? given.value : [],
  );
}

/** The variables that may take the value of an unset scalar, other than an element of an array. */
function doubtfulIn(program: Program, procedure: Procedure, poll?: Poll): Set<Variable> {
  const doubtful = new Set<Variable>();
  if (!statementsIn(procedure.body).some(({ kind }) => kind === 'allocate')) return doubtful;
  forEachStatement(procedure.body, (each) => {
    if (each.kind === 'assign' && each.value.kind !== 'call' && doubtful.size > 0 && readsAny(each.value, doubtful))
      doubtful.add(each.target);
    if (each.kind !== 'load') return;
    const pointsTo = PointsTo.of(program, poll);
    const mayBeUnset = pointsTo
      .objectsIn(pointsTo.targetsOf(procedure, each.from.address))
      .some(
        ([object, offsets]) =>
          object.owner === procedure.name &&
          fieldsReached(object, offsets, bytesOf(each.target.type)).some(
            (field) => field.length === undefined && !field.isPadding && pointsTo.contentsOf(object, field).mayBeUnset,
          ),
      );
    if (mayBeUnset) doubtful.add(each.target);
  });
  return doubtful;
}

function readsAny(expression: Expression, variables: ReadonlySet<Variable>): boolean {
  return variablesIn(expression).some((each) => variables.has(each));
}
