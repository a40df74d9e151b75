// A compiler makes its choices anew in each inlined copy of a function. So a function that is reached by several call
// paths reads its choices from flags, which each path sets to choices of its own.
import { read } from '../../../ir/build';
import { mapOperands, variablesIn, type Expression, type Variable } from '../../../ir/expression';
import type { Global, Procedure, Statement } from '../../../ir/program';
import { callIn, expressionsOf, mapExpressions, rewritten, statementsIn } from '../../../ir/statements';
import { BOOL } from '../../../ir/types';
import { lookup, memoize } from '../../../support/lookup';
import { LibraryState } from '../lower/library/state';
import type { World } from '../lower/world';

type Choice = World['choices'][number];
type Procedures = ReadonlyMap<string, Procedure>;

interface Passed {
  readonly flag: Global;
  readonly choice: Choice;
}

/** The most choices that all the calls of one function are given. */
const MAX_CHOICES = 16;

/** Adds the new choices to the world's. */
export function withChoicesPerCall(world: World, procedures: Procedures): { procedures: Procedures; flags: Global[] } {
  if (world.choices.length === 0) return { procedures, flags: [] };
  const choices = new Map(world.choices.map((choice) => [choice.name, choice]));
  const { order, sites, repeated } = callPathsIn(procedures);
  const result = new Map(procedures);
  const taken = new Map<string, Passed[]>();
  for (const name of [...order.toReversed(), ...[...procedures.keys()].filter((each) => !order.includes(each))]) {
    world.poll?.();
    const procedure = lookup(procedures, name);
    const statements = statementsIn(procedure.body);
    const wantedBy = (statement: Statement): Passed[] => taken.get(callIn(statement)?.callee ?? '') ?? [];
    const used = statements.flatMap(expressionsOf).flatMap(variablesIn);
    const own = new Set(used.flatMap((variable) => choices.get(variable.name) ?? []));
    const count = own.size + statements.flatMap(wantedBy).length;
    const isRepeated = repeated.has(name) || !order.includes(name);
    const takesThem = isRepeated && order.includes(name) && count * lookup(sites, name) <= MAX_CHOICES;
    if (count > 0 && isRepeated && !takesThem)
      LibraryState.of(world).trusted.add(`each call of ${name} is compiled alike`);
    if (count === (takesThem ? 0 : own.size)) continue;

    const passed: Passed[] = [];
    const fresh = (choice: Choice): Variable => {
      if (takesThem) {
        const flag = newFlag(world, `(choice ${passed.length + 1} of ${procedure.name})`, choice);
        passed.push({ flag, choice });
        return flag;
      }
      const name = `${choice.name.slice(0, -1)}, copy ${world.choices.length - choices.size + 1})`;
      world.choices.push({ ...choice, name });
      return { name, type: BOOL };
    };
    const replacements = new Map(takesThem ? [...own].map((choice) => [choice.name, fresh(choice)]) : []);
    const body = rewritten(procedure.body, (statement) => {
      const { site } = statement;
      return [
        ...wantedBy(statement).map(({ flag, choice }): Statement => ({
          kind: 'assign',
          target: flag,
          value: read(fresh(choice), site),
          site,
          targetSite: site,
        })),
        mapExpressions(statement, (each) => replaced(each, replacements)),
      ];
    });
    taken.set(name, passed);
    result.set(name, { ...procedure, body });
  }
  return { procedures: result, flags: [...taken.values()].flat().map(({ flag }) => flag) };
}

function newFlag({ policy, files }: World, name: string, { at }: Choice): Global {
  const { levels } = policy.lattice;
  const level = levels[levels.length - 1];
  return { name, type: BOOL, level, initial: [0n], isHidden: true, isInternal: true, span: files.originOf(at) };
}

/** Kahn's algorithm puts callers first, and leaves out all that recursion leads to. */
function callPathsIn(procedures: Procedures): { order: string[]; sites: Map<string, number>; repeated: Set<string> } {
  const callees = new Map<string, string[]>();
  const sites = new Map([...procedures.keys()].map((name) => [name, 0]));
  for (const [name, { body }] of procedures)
    for (const { callee } of statementsIn(body).flatMap((each) => callIn(each) ?? [])) {
      memoize(callees, name, () => []).push(callee);
      sites.set(callee, lookup(sites, callee) + 1);
    }
  const waiting = new Map(sites);
  const order = [...sites.keys()].filter((name) => sites.get(name) === 0);
  const repeated = new Set<string>();
  for (const name of order)
    for (const callee of callees.get(name) ?? []) {
      if (repeated.has(name) || lookup(sites, callee) > 1) repeated.add(callee);
      waiting.set(callee, lookup(waiting, callee) - 1);
      if (waiting.get(callee) === 0) order.push(callee);
    }
  return { order, sites, repeated };
}

/** Parts with nothing to replace stay the same objects. */
function replaced(expression: Expression, replacements: ReadonlyMap<string, Variable>): Expression {
  if (!variablesIn(expression).some(({ name }) => replacements.has(name))) return expression;
  return expression.kind === 'read'
    ? { ...expression, variable: lookup(replacements, expression.variable.name) }
    : mapOperands(expression, (operand) => replaced(operand, replacements));
}
