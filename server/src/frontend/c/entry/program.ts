import type { Variable } from '../../../ir/expression';
import { MAIN, type Global, type Policy, type Procedure, type Program } from '../../../ir/program';
import type { Span } from '../../../support/source';
import type { Code } from '../lower/code';
import type { Lowered } from '../lower/function';
import type { World } from '../lower/world';
import type { MemoryObject, Part, Role } from '../memory/object';
import type { Preprocessed } from '../preprocess/preprocessed';
import { INT } from '../types/ctype';
import { withPinnedInputs } from './pinned';

/** Puts together the typed program, once every function has been lowered. */
export function assemble(world: World, main: Code, policy: Policy, preprocessed: Preprocessed): Program {
  const originOf = ({ start, end }: Span): Span => preprocessed.originOf(start, end);
  const top = policy.lattice.levels[policy.lattice.levels.length - 1];
  const procedureOf = (name: string, { code, parameters, body }: Lowered, result?: Procedure['result']): Procedure => ({
    name,
    site: 0,
    origin: 0,
    sites: code.sites.map(originOf),
    parameters: parameters.map((variable) => ({ variable, byReference: false, site: 0 })),
    result,
    locals: code.locals,
    body,
  });
  const procedures = new Map([[MAIN, procedureOf(MAIN, { code: main, parameters: [], body: main.statements })]]);
  const globals: Global[] = [];
  for (const object of ordered(world)) {
    for (const part of object.isGlobal ? object.parts : []) {
      // An input or output is there even if no code uses it.
      if (object.visibility === 'shown' && part.shape.type.kind === 'integer' && part.shape.raw !== 'padding')
        main.variableOf(part, 'value');
      for (const [role, variable] of part.globals)
        globals.push({ ...globalOf(part, role, variable, top), span: originOf(object.declaredAt) });
    }
  }
  for (const { procedureName, lowered, result, resultCarrier, isGuarded, activeFlag, nameAt } of world.reached) {
    if (!lowered) throw new Error(`'${procedureName}' was never lowered`);
    procedures.set(
      procedureName,
      procedureOf(procedureName, lowered, result.kind === 'integer' && !resultCarrier ? result.scalar : undefined),
    );
    if (isGuarded) globals.push({ ...activeFlag, level: top, initial: [0n], span: originOf(nameAt) });
  }
  return {
    source: preprocessed.source,
    width: INT.scalar.bits,
    globals: withPinnedInputs(globals, policy.assumptions),
    procedures,
    policy,
    warnsOfFaults: true,
    objects: new Map(
      [...world.objects.values()].map(({ number, globalName: name, type, size }) => [
        BigInt(number),
        { name, ...(type.kind === 'array' && type.length && { elementSize: BigInt(size / type.length) }) },
      ]),
    ),
  };
}

/** As a reader expects them in a witness: the parameters as they are written, and the result last. */
function ordered({ inputs, objects }: World): Set<MemoryObject> {
  const rank = (role: string): number => (role === 'result' ? 1 : 0);
  const shown = [...inputs.all].sort(
    (first, second) =>
      rank(first.role) - rank(second.role) || first.object.declaredAt.start - second.object.declaredAt.start,
  );
  return new Set([...shown.map(({ object }) => object), ...objects.values()]);
}

function globalOf(part: Part, role: Role, variable: Variable, top: string): Omit<Global, 'span'> {
  const { visibility } = part.owner;
  const isPointer = part.shape.type.kind === 'pointer';
  const isShown = visibility === 'shown' && role !== 'written' && (!isPointer || part.isWritten);
  const isInternal = !isShown && (visibility === 'internal' || role !== 'value');
  const initial = part.initial.get(role) ?? new Array<bigint>(variable.length ?? 1).fill(0n);
  return {
    ...variable,
    level: (role !== 'written' && part.level) || top,
    ...(!(part.isInput && role === 'value') && { initial }),
    ...(isInternal && { isInternal }),
    ...(!isShown && { isHidden: true }),
  };
}
