// Lowers `&&`, `||` and `?:`.
import { constant, FALSE, known, knownObject, read, TRUE } from '../../../ir/build';
import type { Expression, Variable } from '../../../ir/expression';
import { NULL_OBJECT } from '../../../ir/memory';
import type { Statement } from '../../../ir/program';
import { BOOL, isPointer } from '../../../ir/types';
import { child, type SyntaxNode } from '../../syntax/node';
import { linksOf, MAX_NESTED_LINKS } from '../parse/chains';
import { field } from '../parse/nodes';
import { orRefusal, Refusal, refuse } from '../refusal';
import { BOOLEAN, commonType, INT, isVariablyModified, qualified, VOID, type CType } from '../types/ctype';
import { narrowTypeAmong } from './bit-fields';
import { forTypeOnly, readsVariable } from './constants';
import type { Context } from './context';
import { conditionOf, frozen, isTested, simple, testOf, valueOf } from './evaluate';
import { converted, expressionOf, integer, mapValue, NOTHING, truthOf, type IntegerValue, type Value } from './value';
import { perhapsUnpromoted, withRival } from './rivals';

interface Arm {
  readonly statements: Statement[];
  readonly result: Expression;
}

/** An operand of `?:`, lowered apart from the code around it. */
interface Side {
  readonly statements: Statement[];
  readonly value: Value | Refusal;
}

/** A `?:` without its last operand. */
interface Link {
  readonly context: Context;
  readonly node: SyntaxNode;
  /** What evaluates the condition. */
  readonly before: readonly Statement[];
  readonly condition: Expression;
  readonly first: Side;
}

export function logical(context: Context, node: SyntaxNode, operator: '&&' | '||'): Value {
  const { code } = context;
  const left = testOf(context, field(node, 'left'));
  const decided = operator === '&&' ? FALSE : TRUE;
  if (known(left) === known(decided)) return integer(decided, INT);
  const last = field(node, 'right');
  if (known(left) !== undefined) return integer((isTested(node) ? testOf : conditionOf)(context, last), INT);

  let right = decided;
  const effects = code.capture(() => (right = testOf(context, last)));
  const site = code.site(node);
  // Where the result is only a value, gcc still branches on the last operand.
  if (!isTested(node) && code.purpose === 'run' && context.world.policy.property === 'ct' && known(right) === undefined)
    right = { kind: 'logical', operator: '&&', left: right, right: TRUE, type: BOOL, site };
  if (effects.length === 0) return integer({ kind: 'logical', operator, left, right, type: BOOL, site }, INT);
  const arms: [Arm, Arm] = [
    { statements: effects, result: right },
    { statements: [], result: decided },
  ];
  if (operator === '||') arms.reverse();
  return integer(select(context, left, arms, node), INT);
}

/** Goes down a chain of `?:`, and then puts it together from the end, since each type hangs on those that follow. */
export function conditional(outer: Context, whole: SyntaxNode): Value {
  const nodes = linksOf(whole);
  const links: Link[] = [];
  let context = outer;
  let rest: Side | undefined;
  for (const node of nodes) {
    const [test, consequence] = [field(node, 'condition'), child(node, 'consequence')];
    // GNU's `a ?: b` evaluates `a` once.
    const before = sideOf(context, () =>
      consequence
        ? integer(testOf(context, test), BOOLEAN)
        : frozen(context, perhapsUnpromoted(valueOf(context, test))),
    );
    if (before.value instanceof Refusal) {
      rest = before;
      break;
    }
    const condition = truthOf(before.value, node);
    const inner = known(condition) === 0n ? forTypeOnly(context, node) : context;
    const first = sideOf(inner, () => (consequence ? armValue(inner, consequence) : accepted(before.value)));
    links.push({ context, node, before: before.statements, condition, first });
    if (known(condition) === 1n) context = forTypeOnly(context, node);
  }
  rest ??= sideOf(context, () => armValue(context, field(nodes[nodes.length - 1], 'alternative')));
  const { statements, value } = links.reduceRight(
    (second, link, depth) =>
      sideOf(link.context, () => {
        const { code } = link.context;
        code.emitAll(link.before);
        const value = known(link.condition) === undefined ? either(link, second) : taken(link, second);
        const isCut = depth > 0 && depth % MAX_NESTED_LINKS === 0 && code.purpose !== 'run';
        return isCut ? mapValue(value, (part) => code.shallow(part, link.node)) : value;
      }),
    rest,
  );
  outer.code.emitAll(statements);
  return accepted(value);
}

function armValue(context: Context, node: SyntaxNode): Value {
  const value = valueOf(context, node);
  const isNull = value.kind === 'pointer' && knownObject(value.address.pointer) === NULL_OBJECT;
  return isNull && readsVariable(context, node) ? { ...value, isComputed: true } : value;
}

function sideOf({ code }: Context, work: () => Value): Side {
  let value: Value | Refusal = NOTHING;
  const statements = code.capture(() => (value = orRefusal(work)));
  return { statements, value };
}

function accepted(value: Value | Refusal): Value {
  if (value instanceof Refusal) throw value;
  return value;
}

/** The condition is a constant. */
function taken({ context, node, condition, first }: Link, second: Side): Value {
  const [side, other] = known(condition) ? [first, second] : [second, first];
  context.code.emitAll(side.statements);
  const value = accepted(side.value);
  if (value.kind === 'void') return value;
  const type = resultType([value, accepted(other.value)], node);
  if (isVariablyModified(type) && !isVariablyModified(value.type))
    refuse(node, 'the length of an array in the type of this is in an operand that is not evaluated');
  return converted(value, type, node);
}

function either({ context, node, condition, first }: Link, second: Side): Value {
  const { code } = context;
  const values = [first.value, second.value];
  const blocks = [first.statements, second.statements];
  const good = values.filter((value): value is Value => !(value instanceof Refusal));
  const refusal = values.find((value) => value instanceof Refusal);
  // The type of the whole hangs on both sides, unless it has none, as in `ok ? (void)0 : fail()`.
  if (refusal && good[0]?.kind !== 'void' && good[0]?.kind !== 'pointer') throw refusal;
  const type = resultType(good, node);
  const results = values.map((value, side) => {
    const result = value instanceof Refusal ? undefined : converted(value, type, node);
    const rest = code.capture(() => {
      if (value instanceof Refusal) code.requireSupport(FALSE, value, value.at);
      else if (result?.kind === 'void') simple(context, value);
    });
    for (const statement of rest) blocks[side].push(statement);
    return result;
  });
  const model = converted(good[0], type, node);
  if (model.kind === 'void') {
    code.emitIf(condition, node, blocks[0], blocks[1]);
    return NOTHING;
  }
  const [whenTrue, whenFalse] = results.map((result, side): Arm => {
    const own = result && result.kind !== 'void' ? expressionOf(result) : constant(0, expressionOf(model).type);
    return { statements: blocks[side], result: own };
  });
  const chosen = select(context, condition, [whenTrue, whenFalse], node);
  return model.kind === 'integer' ? { ...model, value: chosen } : { ...model, address: { pointer: chosen } };
}

function select(
  { code }: Context,
  condition: Expression,
  [first, second]: readonly [Arm, Arm],
  node: SyntaxNode,
): Expression {
  const site = code.site(node);
  const { type } = first.result;
  if (code.purpose !== 'run' && !isPointer(type) && first.statements.length + second.statements.length === 0)
    return { kind: 'conditional', condition, whenTrue: first.result, whenFalse: second.result, type, site };
  // The links of a chain share one temporary, so that nothing follows the `if` of an inner link.
  const shared = selectedBy(second);
  const target = shared ?? code.temporary(type);
  for (const { statements, result } of shared ? [first] : [first, second])
    statements.push({ kind: 'assign', target, value: result, site, targetSite: site });
  code.emitIf(condition, node, first.statements, second.statements);
  return read(target, site);
}

/** The temporary that is the arm's result, if the arm ends with the `if` that `select` made to assign it. */
function selectedBy({ statements, result }: Arm): Variable | undefined {
  const last = statements.at(-1);
  const assignment = last?.kind === 'if' ? last.whenTrue.at(-1) : undefined;
  const isSelected =
    result.kind === 'read' &&
    result.variable.isInternal &&
    assignment?.kind === 'assign' &&
    assignment.target === result.variable;
  return isSelected ? result.variable : undefined;
}

function resultType([first, second = first]: readonly Value[], at: SyntaxNode): CType {
  if (first.kind === 'void' || second.kind === 'void') return VOID;
  if (first.kind === 'integer' && second.kind === 'integer') {
    const [type, narrow] = [commonType(first.type, second.type), narrowTypeAmong(first.type, second.type)];
    const [one, other] = [first, second].map((each) => each.type.rival ?? each.type);
    const either = withRival(type, commonType(one, other));
    const isNegative = ({ type: own, value }: IntegerValue): boolean =>
      own.scalar.signed && own.rival?.scalar.signed !== false && (known(value) ?? -1n) < 0n;
    if (either.rival && (narrow || [first, second].some(isNegative)))
      refuse(at, 'compilers differ on the type of an enumerator or a bit-field in this: cast that first');
    if (!narrow) return either;
    const mayBeNegative = [first, second].some((each) => each.type.scalar.signed && (known(each.value) ?? -1n) < 0n);
    if (mayBeNegative && !(narrow.scalar.signed && type.scalar.signed))
      refuse(at, 'compilers differ on the type of this, since it has a wide bit-field: cast that first');
    return { ...type, bitWidth: narrow.bitWidth };
  }
  const [{ type }, other] = strength(second) > strength(first) ? [second, first] : [first, second];
  return type.kind === 'pointer' && other.kind === 'pointer'
    ? { ...type, to: qualified(type.to, other.type.to) }
    : type;
}

/** `0` and `NULL` take the other side's type, and any other `void *` gives it its own. */
function strength(value: Value): number {
  if (value.kind !== 'pointer') return 0;
  return value.type.to.kind !== 'void'
    ? 2
    : knownObject(value.address.pointer) === NULL_OBJECT && !value.isComputed
      ? 1
      : 3;
}
