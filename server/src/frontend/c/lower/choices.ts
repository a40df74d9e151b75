// Lowers `&&`, `||` and `?:`.
import { constant, FALSE, known, knownObject, read, TRUE } from '../../../ir/build';
import type { Expression } from '../../../ir/expression';
import { NULL_OBJECT } from '../../../ir/memory';
import type { Statement } from '../../../ir/program';
import { BOOL, isPointer } from '../../../ir/types';
import type { SyntaxNode } from '../../syntax/node';
import { field } from '../parse/nodes';
import { orRefusal, Refusal } from '../refusal';
import { commonType, INT, VOID, type CType } from '../types/ctype';
import { unevaluated } from './constants';
import type { Context } from './context';
import { conditionOf, simple, valueOf } from './evaluate';
import { converted, expressionOf, integer, NOTHING, type Value } from './value';

interface Arm {
  readonly statements: Statement[];
  readonly result: Expression;
}

export function logical(context: Context, node: SyntaxNode, operator: '&&' | '||'): Value {
  const { code } = context;
  const left = conditionOf(context, field(node, 'left'));
  const decided = operator === '&&' ? FALSE : TRUE;
  if (known(left) === known(decided)) return integer(decided, INT);
  if (known(left) !== undefined) return integer(conditionOf(context, field(node, 'right')), INT);

  let right = decided;
  const effects = code.capture(() => (right = conditionOf(context, field(node, 'right'))));
  if (effects.length === 0)
    return integer({ kind: 'logical', operator, left, right, type: BOOL, site: code.site(node) }, INT);
  const arms: [Arm, Arm] = [
    { statements: effects, result: right },
    { statements: [], result: decided },
  ];
  if (operator === '||') arms.reverse();
  return integer(select(context, left, arms, node), INT);
}

export function conditional(context: Context, node: SyntaxNode): Value {
  const { code } = context;
  const condition = conditionOf(context, field(node, 'condition'));
  const sides = [field(node, 'consequence'), field(node, 'alternative')];
  if (known(condition) !== undefined) {
    const [taken, other] = known(condition) ? sides : sides.reverse();
    const value = valueOf(context, taken);
    if (value.kind === 'void') return value;
    return converted(value, resultType([value, unevaluated(context, other)]), node);
  }

  const values: (Value | Refusal)[] = [];
  const blocks = sides.map((side) => code.capture(() => values.push(orRefusal(() => valueOf(context, side)))));
  const good = values.filter((value): value is Value => !(value instanceof Refusal));
  const refusal = values.find((value) => value instanceof Refusal);
  // The type of the whole hangs on both sides, unless it has none, as in `ok ? (void)0 : fail()`.
  if (refusal && good[0]?.kind !== 'void' && good[0]?.kind !== 'pointer') throw refusal;
  const type = resultType(good);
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
  const [first, second] = results.map((result, side): Arm => {
    const own = result && result.kind !== 'void' ? expressionOf(result) : constant(0, expressionOf(model).type);
    return { statements: blocks[side], result: own };
  });
  const chosen = select(context, condition, [first, second], node);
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
  const target = code.temporary(type);
  for (const { statements, result } of [first, second])
    statements.push({ kind: 'assign', target, value: result, site, targetSite: site });
  code.emitIf(condition, node, first.statements, second.statements);
  return read(target, site);
}

function resultType([first, second = first]: readonly Value[]): CType {
  if (first.kind === 'void' || second.kind === 'void') return VOID;
  if (first.kind === 'integer' && second.kind === 'integer') return commonType(first.type, second.type);
  return (strength(second) > strength(first) ? second : first).type;
}

/** `0` and `NULL` take the other side's type, and any other `void *` gives it its own. */
function strength(value: Value): number {
  if (value.kind !== 'pointer') return 0;
  return value.type.to.kind !== 'void' ? 2 : knownObject(value.address.pointer) === NULL_OBJECT ? 1 : 3;
}
