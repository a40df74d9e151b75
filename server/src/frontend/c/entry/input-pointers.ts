// A pointer among the inputs starts at an object of its own. This finds the tests whose outcome that decides.
import { knownObject, NULL } from '../../../ir/build';
import type { Expression } from '../../../ir/expression';
import { NULL_OBJECT } from '../../../ir/memory';
import { PointsTo } from '../../../ir/points-to/analysis';
import type { Program, Statement } from '../../../ir/program';
import { expressionsOf, statementsIn } from '../../../ir/statements';
import { memoize } from '../../../support/lookup';
import { child, childrenIn, walk, type SyntaxNode } from '../../syntax/node';
import { pureValueOf } from '../lower/constants';
import type { Context } from '../lower/context';
import { withoutParentheses } from '../parse/nodes';
import { orRefusal, Refusal } from '../refusal';
import { isHiddenInput } from '../lower/library/regions';
import { isCastToInteger, writtenTestsIn } from '../lower/pointer-tests';
import type { World } from '../lower/world';
import type { CObject } from '../objects/object';
import { isOnHeap } from './heap-output';

const MAX_NAMES = 3;
const TESTS = new Set(['!', '==', '!=', '&&', '||']);

/** What the scope says of them. */
export function decidedTestsIn(world: World, program: Program): string[] {
  const inputs = new Set([
    ...world.inputs.all.flatMap(({ object, role }) => (role === 'pointee' ? object : [])),
    ...[...world.objects.values()].filter(isHiddenInput),
  ]);
  if (inputs.size === 0) return [];
  const notNull = new Set<CObject>();
  const apart = new Map<CObject, Set<CObject>>();
  const note = (own: readonly number[], others: readonly number[]): void => {
    for (const input of own.flatMap((number) => world.objects.get(number) ?? []).filter((each) => inputs.has(each))) {
      if (others.includes(NULL_OBJECT)) notNull.add(input);
      for (const other of others.flatMap((number) => world.objects.get(number) ?? [])) {
        // No caller can point to what the run itself makes.
        const isNew = other.owner !== undefined || isOnHeap(other);
        if (other !== input && !isNew && !apart.get(other)?.has(input))
          memoize(apart, input, () => new Set()).add(other);
      }
    }
  };
  for (const procedure of program.procedures.values())
    for (const pair of statementsIn(procedure.body).flatMap(testsIn)) {
      world.poll?.();
      const [left, right] = pair.map((pointer) => [
        ...PointsTo.of(program, world.poll).targetsOf(procedure, pointer).keys(),
      ]);
      note(left, right);
      note(right, left);
    }
  const nameOf = (object: CObject): string =>
    inputs.has(object) ? object.shortName.replace(/^\*/, '') : object.shortName;
  return [
    ...[...apart].map(([input, others]) => {
      const names = [...others].slice(0, MAX_NAMES).map(nameOf);
      return `${nameOf(input)} does not alias ${[...names, ...(others.size > MAX_NAMES ? ['others'] : [])].join(' or ')}`;
    }),
    ...[...notNull].map((input) => `${nameOf(input)} is not NULL`),
  ];
}

/** The same for an expression of the policy, in which such tests are folded away. */
export function testsDecidedInClause(context: Context, clause: SyntaxNode): string[] {
  const tested = [clause];
  walk(clause, (node) => {
    if (node.kind === 'conditional_expression' || TESTS.has(child(node, 'operator')?.kind ?? ''))
      for (const name of ['argument', 'left', 'right', 'condition']) tested.push(...childrenIn(node, name));
    return true;
  });
  return tested
    .filter((node) => withoutParentheses(node).kind !== 'binary_expression')
    .flatMap((node) => {
      const value = orRefusal(() => pureValueOf(context, node, 'start'));
      const number = !(value instanceof Refusal) && value?.kind === 'pointer' && knownObject(value.address.pointer);
      const input = context.world.inputs.all.find(({ object, role }) => role === 'pointee' && object.number === number);
      return input ? `${input.object.shortName.replace(/^\*/, '')} is not NULL` : [];
    });
}

/** As an integer, an address may equal any other, but is never 0. */
function testsIn(statement: Statement): (readonly Expression[])[] {
  if (statement.kind === 'locate') return isCastToInteger(statement.target) ? [[statement.pointer, NULL]] : [];
  return expressionsOf(statement).flatMap(writtenTestsIn);
}
