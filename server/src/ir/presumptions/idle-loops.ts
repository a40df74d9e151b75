// The loops that an optimiser may delete though they may never end: it presumes that they do, and they change nothing
// but the variables of their own call and its callees. It can often tell what those would hold at the end.
import { lookup } from '../../support/lookup';
import { known } from '../build';
import { operandsOf, variablesIn, type Expression, type Site, type Variable } from '../expression';
import { accessesOf, isWrite } from '../memory';
import { PointsTo } from '../points-to/analysis';
import { isRealStop, type Procedure, type Program, type Statement } from '../program';
import { calleesOf, expressionsOf, statementsIn, usesMemory } from '../statements';

type Loop = Extract<Statement, { kind: 'loop' }>;

const EFFECTS = new Set<Statement['kind']>(['create', 'destroy', 'draw', 'opaque', 'output']);

export function idleLoopsIn(program: Program, procedure: Procedure, mayBeUnbounded: (site: Site) => boolean): Loop[] {
  const hasEffect = (owner: Procedure, statement: Statement, called: ReadonlySet<string>): boolean => {
    if (EFFECTS.has(statement.kind) || (statement.kind === 'require' && isRealStop(statement.reason))) return true;
    if (!usesMemory(statement) || !isWrite(statement, 0)) return false;
    const pointsTo = PointsTo.of(program);
    const written = pointsTo.objectsIn(pointsTo.targetsOf(owner, accessesOf(statement)[0].address));
    return written.some(([object]) => object.owner !== procedure.name && !called.has(object.owner ?? ''));
  };
  return statementsIn(procedure.body).filter((loop): loop is Loop => {
    if (loop.kind !== 'loop' || !loop.isPresumedToEnd || !mayBeUnbounded(loop.site) || isCounted(loop)) return false;
    const called = calleesOf([loop]);
    for (const name of called) for (const each of calleesOf(lookup(program.procedures, name).body)) called.add(each);
    const callees = [...called].map((name) => lookup(program.procedures, name));
    return (
      !statementsIn([loop]).some((each) => hasEffect(procedure, each, called)) &&
      !callees.some((callee) => statementsIn(callee.body).some((each) => hasEffect(callee, each, called)))
    );
  });
}

/** Whether each round steps something that the loop tests towards its bound, and cannot pass over that. */
function isCounted({ condition, body, advance }: Loop): boolean {
  const statements = [...body, ...advance];
  const exits = statements.flatMap((each) =>
    each.kind === 'if' && each.whenFalse[0]?.kind === 'break' ? each.condition : [],
  );
  const tests = [condition, ...exits];
  const tested = new Set(tests.flatMap(variablesIn));
  for (const each of statements.toReversed())
    if ('target' in each && tested.has(each.target))
      for (const read of expressionsOf(each).flatMap(variablesIn)) tested.add(read);
  return statements.some((each) => {
    const step = each.kind === 'assign' && tested.has(each.target) ? stepOf(each.value, each.target) : undefined;
    const mayWrap = 'target' in each && tests.some((test) => widens(test, each.target));
    if (mayWrap) return false;
    return step === 1n || (step !== undefined && step > 1n && tests.some(isOrdering));
  });
}

/** A pointer's counts as 1, since it may not pass its object's end. */
function stepOf(value: Expression, target: Variable): bigint | undefined {
  if (value.kind === 'convert') return stepOf(value.operand, target);
  if (value.kind === 'advance') return known(value.bytes) === undefined ? undefined : 1n;
  if (value.kind !== 'binary' || (value.operator !== '+' && value.operator !== '-')) return undefined;
  return variablesIn(value.left).every((each) => each === target || each.isInternal) ? known(value.right) : undefined;
}

/** Whether the test takes the counter to a wider type, where its bound may lie past all its values. */
function widens(test: Expression, counter: Variable): boolean {
  const { bits, signed } = counter.type;
  if (test.kind === 'convert' && test.operand.kind === 'read' && test.operand.variable === counter)
    return test.type.bits > bits && (!signed || bits < 32);
  return operandsOf(test).some((operand) => widens(operand, counter));
}

function isOrdering(test: Expression): boolean {
  return test.kind === 'binary' ? ['<', '<=', '>', '>='].includes(test.operator) : operandsOf(test).some(isOrdering);
}
