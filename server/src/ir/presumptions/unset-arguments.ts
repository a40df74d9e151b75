// clang takes every scalar argument to be set, and may delete a path on which one is not.
import type { Poll } from '../../support/budget';
import { offsetOf } from '../build';
import { variablesIn, type Expression, type Variable } from '../expression';
import { PointsTo } from '../points-to/analysis';
import { fieldsReached } from '../points-to/footprint';
import type { Procedure, Program, Statement } from '../program';
import { callIn, forEachStatement, rewritten } from '../statements';
import { bytesOf, isPointer } from '../types';

/**
 * A program whose only secrets are indeterminate bytes, and whose observer sees each argument that may come from an
 * unset scalar. Undefined if there is no such argument.
 */
export function observingUnsetArguments(program: Program, poll?: Poll): Program | undefined {
  let isObserved = false;
  const procedures = [...program.procedures].map(([name, procedure]) => {
    const doubtful = doubtfulIn(program, procedure, poll);
    if (doubtful.size === 0) return [name, procedure] as const;
    const body = rewritten(procedure.body, (each): Statement[] => {
      const values = (callIn(each)?.arguments ?? []).flatMap((given) => (given.kind === 'value' ? given.value : []));
      const shown = values.filter((value) => readsAny(value, doubtful));
      isObserved ||= shown.length > 0;
      const asInteger = (value: Expression): Expression => (isPointer(value.type) ? offsetOf(value) : value);
      return [
        ...shown.map((value): Statement => ({ kind: 'observe', value: asInteger(value), site: each.site })),
        each,
      ];
    });
    return [name, { ...procedure, body }] as const;
  });
  if (!isObserved) return undefined;
  const { globals, streams, policy } = program;
  const [level] = policy.lattice.levels;
  return {
    ...program,
    procedures: new Map(procedures),
    globals: globals.map((each) => ({ ...each, level })),
    streams: streams && new Map([...streams].map(([name, each]) => [name, { ...each, level }])),
    policy: { ...policy, property: 'ct' },
    withSizes:
      program.withSizes &&
      ((sizes) => {
        const sized = program.withSizes?.(sizes, poll);
        return sized && observingUnsetArguments(sized, poll);
      }),
  };
}

/** The variables that may take the value of an unset scalar, other than an element of an array. */
function doubtfulIn(program: Program, procedure: Procedure, poll?: Poll): Set<Variable> {
  const doubtful = new Set<Variable>();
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
