// A compiler may leave out a copy of bytes that were never set, so such bytes overwrite nothing. This finds the writes
// that may carry them, by reachability over the graph of copies between objects.
import { knownObject } from '../build';
import { operandsOf, type Expression, type Variable } from '../expression';
import { fieldsOf } from '../fields';
import type { ByteRange, MemoryObject } from '../memory';
import { PointsTo } from '../points-to/analysis';
import type { Procedure, Program, Statement } from '../program';
import { statementsIn } from '../statements';
import type { Poll } from '../../support/budget';
import { memoize } from '../../support/lookup';
import { isRecursive } from './lifetimes';
import { fixedSizeOf } from './shadows';

interface Transfer {
  readonly statement: Statement;
  readonly from: readonly MemoryObject[];
  readonly to: readonly MemoryObject[];
}

const found = new WeakMap<Program['procedures'], readonly Transfer[]>();

/** The copies, and the stores of a value that was just loaded. `from` has only the objects that may hold unset bytes. */
export function unsetTransfers(program: Program, poll?: Poll): readonly Transfer[] {
  return memoize(found, program.procedures, () => {
    const pointsTo = PointsTo.of(program, poll);
    const procedures = [...program.procedures.values()];
    const transfers = procedures.flatMap((procedure) => transfersIn(procedure, pointsTo));
    const spoiled = new Set(
      procedures.flatMap(({ body }) => statementsIn(body).flatMap((each) => spoiledBy(each)?.object ?? [])),
    );
    const unset = new Set(
      [...new Set(transfers.flatMap(({ from }) => from))].filter(
        (object) =>
          spoiled.has(object.number) || fieldsOf(object).some((field) => pointsTo.contentsOf(object, field).mayBeUnset),
      ),
    );
    for (const object of unset)
      for (const { from, to } of transfers) if (from.includes(object)) for (const each of to) unset.add(each);
    return transfers
      .map((each) => ({ ...each, from: each.from.filter((object) => unset.has(object)) }))
      .filter(({ from }) => from.length > 0);
  });
}

/** The object of which a compiler may leave some bytes unset here, and those bytes. */
export function spoiledBy(statement: Statement): { object: number; ranges: readonly ByteRange[] } | undefined {
  for (const each of statement.kind === 'spoil' ? statement.statements : []) {
    if (each.kind !== 'copy' || !each.padding) continue;
    const object = knownObject(each.from.address);
    if (object !== undefined) return { object, ranges: each.padding.ranges };
  }
  return undefined;
}

/** The objects whose unset bytes may be copied to this one, in any number of steps. Each has a fixed size. */
export function unsetSourcesOf(program: Program, object: MemoryObject): MemoryObject[] {
  const sources = new Set<MemoryObject>();
  const addSourcesOf = ({ number }: MemoryObject): void => {
    for (const { statement, from, to } of unsetTransfers(program))
      if (statement.kind === 'copy' && to.some((each) => each.number === number))
        for (const each of from) if (canBeFollowed(program, each) || isFixedBlock(program, each)) sources.add(each);
  };
  addSourcesOf(object);
  for (const source of sources) addSourcesOf(source);
  return [...sources];
}

/** Whether unset bytes may reach an object that must be erased, in a way that is not followed. */
export function hasUnfollowedUnsetWrites(program: Program): boolean {
  return unsetTransfers(program).some(
    ({ statement, from, to }) =>
      to.some(({ number }) => program.erased?.has(number)) &&
      (statement.kind !== 'copy' || !from.every((each) => canBeFollowed(program, each))),
  );
}

/** It has a fixed size, and one instance at a time. */
function canBeFollowed(program: Program, { isDynamic, extent, owner }: MemoryObject): boolean {
  return !isDynamic && !extent && (owner === undefined || !isRecursive(program, owner));
}

/** Only its latest instance is followed. */
function isFixedBlock(program: Program, object: MemoryObject): boolean {
  return object.isDynamic === true && object.owner === undefined && fixedSizeOf(program, object) !== undefined;
}

function transfersIn(procedure: Procedure, pointsTo: PointsTo): Transfer[] {
  const objectsAt = (pointer: Expression): MemoryObject[] =>
    pointsTo.objectsIn(pointsTo.targetsOf(procedure, pointer)).map(([object]) => object);
  const loaded = new Map<Variable, MemoryObject[]>();
  const sourcesOf = (value: Expression): MemoryObject[] => {
    if (value.kind === 'read') return loaded.get(value.variable) ?? [];
    return value.kind === 'convert' ? operandsOf(value).flatMap(sourcesOf) : [];
  };
  return statementsIn(procedure.body).flatMap((statement): Transfer[] => {
    if (statement.kind === 'load') loaded.set(statement.target, objectsAt(statement.from.address));
    if (statement.kind === 'assign') loaded.set(statement.target, sourcesOf(statement.value));
    if (statement.kind !== 'copy' && statement.kind !== 'store') return [];
    const from = statement.kind === 'copy' ? objectsAt(statement.from.address) : sourcesOf(statement.value);
    return from.length > 0 ? [{ statement, from, to: objectsAt(statement.to.address) }] : [];
  });
}
