// What an input points to may be on the heap, and the checked code may free it. In the IR it is static, so a flag says
// that it has been freed, and each access that may reach it tests the flag first.
import { undefinedBehaviour, unsupported } from '../../../ir/access';
import { addressOf, binary, FALSE, NULL, offsetOf, read, sameObject, TRUE, unary } from '../../../ir/build';
import { operandsOf, type Expression, type Site } from '../../../ir/expression';
import { accessesOf } from '../../../ir/memory';
import { PointsTo } from '../../../ir/points-to/analysis';
import type { Global, Procedure, Program, Statement } from '../../../ir/program';
import { forEachStatement, rewritten, usesMemory } from '../../../ir/statements';
import { BOOL, isPointer } from '../../../ir/types';
import { existingShadowOf, isHiddenInput, shadowOf } from '../lower/library/regions';
import { LibraryState } from '../lower/library/state';
import type { World } from '../lower/world';
import type { CObject } from '../objects/object';
import { isOnHeap } from './heap-output';

type Code = Pick<Program, 'procedures' | 'objects'>;

interface Freeable {
  readonly object: CObject;
  readonly flag: Global;
}

/** Gives a value to each input of an incomplete type that may be freed, even if no contract uses it. */
export function shadowFreedInputs(world: World, program: () => Code): void {
  if (![...world.objects.values()].some((object) => isHiddenInput(object) && !existingShadowOf(world, object))) return;
  for (const { object } of freeableInputs(world, program())) if (isHiddenInput(object)) shadowOf(world, object);
}

/** Gives the same procedures, and no flags, if no input may be freed. */
export function withFreedInputs(
  world: World,
  program: Code,
): { procedures: Code['procedures']; flags: Map<CObject, Global> } {
  const freeable = freeableInputs(world, program);
  if (freeable.length === 0) return { procedures: program.procedures, flags: new Map() };
  const { trusted } = LibraryState.of(world);
  for (const { object } of freeable) {
    trusted.add(`${object.shortName} is on the heap`);
    if (world.policy.erases && object.secretRest?.isUnlikely)
      trusted.add(`the block of ${object.shortName} holds one struct`);
  }
  const pointsTo = PointsTo.of(program, world.poll);
  const requirement = (condition: Expression, message: string, site: Site): Statement => ({
    kind: 'require',
    condition,
    ...undefinedBehaviour(world.policy, message),
    site,
  });

  const guarded = (procedure: Procedure, statement: Statement): Statement[] => {
    const { site } = statement;
    const reached = (pointer: Expression): Freeable[] => {
      const targets = pointsTo.targetsOf(procedure, pointer);
      return freeable.filter(({ object }) => targets.has(object.number));
    };
    const mayBeBlock = (pointer: Expression): boolean =>
      [...pointsTo.targetsOf(procedure, pointer).keys()].some((number) => {
        const object = world.objects.get(number);
        return object !== undefined && isOnHeap(object);
      });
    // A comparison of pointers first requires that it can be decided. A new block may lie where a freed input did.
    if (statement.kind === 'require' && statement.reason === 'unsupported') {
      const checks = comparedIn(statement.condition).flatMap(([pointer, other]) =>
        (mayBeBlock(other) ? reached(pointer) : []).map(({ object: { number, shortName }, flag }): Statement => {
          const isStale = binary(read(flag, site), '&', sameObject(pointer, addressOf(number)));
          const isDecided = binary(sameObject(other, NULL), '|', sameObject(other, pointer));
          const message = `whether a pointer to '${shortName}', which has been freed, equals one to another object is not known`;
          return { ...statement, condition: binary(unary('!', isStale), '|', isDecided), message };
        }),
      );
      return [...checks, statement];
    }
    if (!usesMemory(statement)) return [statement];
    if (statement.kind === 'destroy') {
      const { pointer } = statement;
      return reached(pointer).reduce<Statement[]>(
        (whenFalse, { object: { number, shortName, secretRest }, flag }) => {
          const whenTrue: Statement[] = [
            requirement(
              binary(offsetOf(pointer), '==', 0),
              `this frees a pointer into the middle of '${shortName}'`,
              site,
            ),
            requirement(unary('!', read(flag, site)), `'${shortName}' is freed twice`, site),
            ...(world.policy.erases && secretRest && !secretRest.isUnlikely
              ? [askForSize(shortName, secretRest.advice, site)]
              : []),
            { kind: 'assign', target: flag, value: TRUE, site, targetSite: site },
          ];
          return [{ kind: 'if', condition: sameObject(pointer, addressOf(number)), whenTrue, whenFalse, site }];
        },
        [statement],
      );
    }
    const touchesAny = 'length' in statement ? binary(statement.length, '!=', 0) : TRUE;
    const checks = accessesOf(statement).flatMap(({ address }) =>
      freeable.flatMap(({ object, flag }) => {
        const { shortName } = object;
        const { number } = (isHiddenInput(object) ? existingShadowOf(world, object) : undefined) ?? object;
        if (!pointsTo.targetsOf(procedure, address).has(number)) return [];
        const isStale = binary(binary(read(flag, site), '&', sameObject(address, addressOf(number))), '&', touchesAny);
        return requirement(unary('!', isStale), `'${shortName}' is used after it is freed`, site);
      }),
    );
    return [...checks, statement];
  };
  const procedures = [...program.procedures].map(([name, procedure]): [string, Procedure] => [
    name,
    { ...procedure, body: rewritten(procedure.body, (each) => guarded(procedure, each)) },
  ]);
  return { procedures: new Map(procedures), flags: new Map(freeable.map(({ object, flag }) => [object, flag])) };
}

function askForSize(name: string, advice: string, site: Site): Statement {
  const message = `to check that '${name}' is erased when it is freed, its size must be known: ${advice}`;
  return { kind: 'require', condition: FALSE, ...unsupported(message), site };
}

/** The pairs of pointers of which it asks whether they are in one object, both ways round. */
function comparedIn(condition: Expression): Expression[][] {
  const operands = [...operandsOf(condition)];
  const isPair = operands.length === 2 && operands.every(({ type }) => isPointer(type));
  return isPair ? [operands, operands.toReversed()] : operands.flatMap(comparedIn);
}

function freeableInputs(world: World, program: Code): Freeable[] {
  const freed = new Set<number>();
  for (const procedure of program.procedures.values())
    forEachStatement(procedure.body, (statement) => {
      if (statement.kind !== 'destroy') return;
      for (const number of PointsTo.of(program, world.poll).targetsOf(procedure, statement.pointer).keys())
        freed.add(number);
    });
  const pointees = new Set(world.inputs.all.flatMap(({ object, role }) => (role === 'pointee' ? object : [])));
  const { levels } = world.policy.lattice;
  return [...world.objects.values()]
    .filter((object) => freed.has(object.number) && (pointees.has(object) || isHiddenInput(object)))
    .map((object) => ({
      object,
      flag: {
        name: `(${object.name} is freed)`,
        type: BOOL,
        level: levels[levels.length - 1],
        initial: [0n],
        isHidden: true,
        isInternal: true,
        span: world.files.originOf(object.declaredAt),
      },
    }));
}
