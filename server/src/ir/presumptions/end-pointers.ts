// Follows the pointers that an index has taken to the end of a row or a field. To make one is fine, but a compiler
// presumes that no access goes through it. Each holder of such a pointer gets a shadow: the last offset it may reach.
import { lookup, memoize } from '../../support/lookup';
import type { Span } from '../../support/source';
import { binary, constant, known, offsetOf, read, rootOf } from '../build';
import type { Expression, Site, Variable } from '../expression';
import { accessesOf, accessSite, type Access, type Field } from '../memory';
import { PointsTo } from '../points-to/analysis';
import { fieldsReached } from '../points-to/footprint';
import { spanOf, type Procedure, type Program, type Statement } from '../program';
import { callIn, forEachStatement, rewritten, usesMemory } from '../statements';
import { isPointer, OFFSET } from '../types';
import { variantOf, type IsSuspect } from './variants';

/** A procedure holds its result. */
type Holder = Variable | Procedure | Field;

interface Move {
  readonly to: Holder;
  /** Absent if the pointer is not followed to where it comes from. */
  readonly from?: Holder;
}

const UNLIMITED = 2n ** 63n - 1n;
const MESSAGE =
  'this goes through a pointer that an index took past the end of its array, which a compiler takes never to happen';

/** Where the first access is that may go through such a pointer. */
export function firstEndAccess(program: Program, isSuspect: IsSuspect): Span | undefined {
  const holders = holdersIn(program, isSuspect);
  let first: Span | undefined;
  for (const procedure of holders.size > 0 ? program.procedures.values() : [])
    forEachStatement(procedure.body, (statement) => {
      if (accessesThrough(holders, statement).length > 0) first ??= spanOf(procedure, statement.site);
    });
  return first;
}

/** A run stops at such an access, as at undefined behaviour. */
export function stoppingAtEndAccesses(program: Program, isSuspect: IsSuspect): Program {
  return variantOf(program, (sized, newGlobal) => {
    const holders = holdersIn(sized, isSuspect);
    // For results, fields, and arguments on their way.
    const globals = new Map<Holder, Variable>();
    const globalOf = (holder: Holder): Variable =>
      memoize(globals, holder, () => newGlobal({ type: OFFSET, initial: [UNLIMITED] }));
    return (procedure, newLocal) => {
      const locals = new Map<Holder, Variable>();
      const localOf = (holder: Holder): Variable => memoize(locals, holder, () => newLocal(OFFSET));
      const limitOf = (holder: Holder | undefined, site: Site): Expression =>
        holder && holders.has(holder)
          ? read('slot' in holder ? localOf(holder) : globalOf(holder), site)
          : constant(UNLIMITED, OFFSET);
      const body = rewritten(procedure.body, (statement) => {
        const { site } = statement;
        if (statement.kind === 'presume' && statement.pointer && holders.has(statement.pointer)) {
          const last = binary(offsetOf(read(statement.pointer, site)), '-', 1);
          return [unless(statement.condition, assignment(localOf(statement.pointer), last, site))];
        }
        const before = accessesThrough(holders, statement).map(({ address }): Statement => ({
          kind: 'require',
          condition: binary(offsetOf(address), '<=', limitOf(holderOf(address), site)),
          reason: 'undefined',
          message: MESSAGE,
          site: usesMemory(statement) ? accessSite(statement) : site,
        }));
        const after: Statement[] = [];
        for (const { to, from } of movesIn(sized, procedure, statement).filter(({ to }) => holders.has(to))) {
          const isTarget = 'target' in statement && statement.target === to && !isArgument(statement, to, from);
          if (isTarget) after.push(assignment(localOf(to), limitOf(from, site), site));
          else before.push(assignment(globalOf(to), limitOf(from, site), site));
        }
        if (statement.kind === 'load' && holders.has(statement.target)) {
          // A copy of bytes may have put another pointer there.
          const { target } = statement;
          const isSame = binary(binary(offsetOf(read(target, site)), '-', 1), '==', limitOf(target, site));
          after.push(unless(isSame, assignment(localOf(target), limitOf(undefined, site), site)));
        }
        return [...before, statement, ...after];
      });
      const received = procedure.parameters
        .filter(({ variable }) => holders.has(variable))
        .map(({ variable, site }) => assignment(localOf(variable), read(globalOf(variable), site), site));
      return [...received, ...body];
    };
  });
}

/** A recursive call may assign its result to the parameter that it also passes a pointer to. */
function isArgument(statement: Statement, to: Holder, from?: Holder): boolean {
  return callIn(statement) !== undefined && 'slot' in to && !(from && 'body' in from);
}

/** All that may hold one, by a forward slice that is blind to the order of statements. */
function holdersIn(program: Program, isSuspect: IsSuspect): Set<Holder> {
  const holders = new Set<Holder>();
  for (const procedure of program.procedures.values())
    forEachStatement(procedure.body, (each) => {
      if (each.kind === 'presume' && each.pointer && isSuspect(spanOf(procedure, each.site))) holders.add(each.pointer);
    });
  const next = new Map<Holder, Holder[]>();
  for (const procedure of holders.size > 0 ? program.procedures.values() : [])
    forEachStatement(procedure.body, (each) => {
      for (const { to, from } of movesIn(program, procedure, each)) if (from) memoize(next, from, () => []).push(to);
    });
  for (const holder of holders) for (const each of next.get(holder) ?? []) holders.add(each);
  return holders;
}

function movesIn(program: Program, procedure: Procedure, statement: Statement): Move[] {
  const call = callIn(statement);
  if (call) {
    const callee = lookup(program.procedures, call.callee);
    const passed = call.arguments.flatMap((each, at): Move[] =>
      each.kind === 'value' && isPointer(each.value.type)
        ? [{ to: callee.parameters[at].variable, from: holderOf(each.value) }]
        : [],
    );
    const isKept = statement.kind === 'assign' && isPointer(statement.target.type);
    return isKept ? [...passed, { to: statement.target, from: callee }] : passed;
  }
  const fieldsAt = ({ address }: Access): Field[] => {
    const pointsTo = PointsTo.of(program);
    const objects = pointsTo.objectsIn(pointsTo.targetsOf(procedure, address));
    return objects.flatMap(([object, offsets]) => fieldsReached(object, offsets, 1));
  };
  if ('value' in statement && statement.value && isPointer(statement.value.type)) {
    const from = holderOf(statement.value);
    if (statement.kind === 'assign') return [{ to: statement.target, from }];
    if (statement.kind === 'return') return [{ to: procedure, from }];
    if (statement.kind === 'store') return fieldsAt(statement.to).map((to) => ({ to, from }));
  }
  if (!('target' in statement) || !isPointer(statement.target.type)) return [];
  const fields = statement.kind === 'load' ? fieldsAt(statement.from) : [];
  return [{ to: statement.target, from: fields.length === 1 ? fields[0] : undefined }];
}

function holderOf(pointer: Expression): Variable | undefined {
  const root = rootOf(pointer);
  return root.kind === 'read' ? root.variable : undefined;
}

/** A compiler leaves a range of unknown length to the library. */
function accessesThrough(holders: ReadonlySet<Holder | undefined>, statement: Statement): Access[] {
  if (!usesMemory(statement) || ('length' in statement && !known(statement.length))) return [];
  return accessesOf(statement).filter(({ address }) => holders.has(holderOf(address)));
}

function assignment(target: Variable, value: Expression, site: Site): Statement {
  return { kind: 'assign', target, value, site, targetSite: site };
}

function unless(condition: Expression, statement: Statement): Statement {
  return { kind: 'if', condition, whenTrue: [], whenFalse: [statement], site: statement.site };
}
