import type { Expression } from '../../../ir/expression';
import type { Statement } from '../../../ir/program';
import { BOOL } from '../../../ir/types';
import type { SyntaxNode } from '../../syntax/node';
import { joined } from '../memory/targets';
import { field } from '../parse/nodes';
import { orRefusal, Refusal, refuse } from '../refusal';
import { commonType, INT, VOID, type CType } from '../types/ctype';
import { constant, FALSE, known, read, TRUE } from './build';
import { unevaluated } from './constants';
import type { Context } from './context';
import { conditionOf, valueOf } from './expressions';
import { converted, integer, mapValue, NOTHING, type Value } from './value';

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
    { statements: effects, results: [right] },
    { statements: [], results: [decided] },
  ];
  if (operator === '||') arms.reverse();
  return integer(select(context, left, arms, node)[0], INT);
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
  // The type of the whole hangs on both sides, unless it has none, as in `ok ? (void)0 : abort()`.
  if (refusal && good[0]?.kind !== 'void' && good[0]?.kind !== 'pointer') throw refusal;
  const type = resultType(good);
  const results = values.map((value, side) => {
    const result = value instanceof Refusal ? undefined : converted(value, type, node);
    const rest = code.capture(() => {
      if (value instanceof Refusal) code.require(FALSE, 'unsupported', value.message, value.at);
      else if (result?.kind === 'void') mapValue(value, code.simple);
    });
    blocks[side].push(...rest);
    return result;
  });
  const [first, second] = results.map((result) => result ?? mapValue(good[0], ({ type }) => constant(0, type)));
  const arms: [Arm, Arm] = [
    { statements: blocks[0], results: expressionsOf(first) },
    { statements: blocks[1], results: expressionsOf(second) },
  ];
  const [value, object] = select(context, condition, arms, node);
  if (first.kind === 'void') return NOTHING;
  if (first.kind === 'integer') return { ...first, value };
  if (!('address' in second)) refuse(node, 'the two sides of this choice do not fit together');
  return {
    ...first,
    address: { offset: value, object, targets: joined(first.address.targets, second.address.targets) },
  };
}

interface Arm {
  readonly statements: Statement[];
  readonly results: readonly Expression[];
}

function select({ code }: Context, condition: Expression, arms: readonly [Arm, Arm], node: SyntaxNode): Expression[] {
  const site = code.site(node);
  const [first, second] = arms;
  if (code.purpose !== 'run' && arms.every(({ statements }) => statements.length === 0)) {
    return first.results.map((whenTrue, slot) => {
      return { kind: 'conditional', condition, whenTrue, whenFalse: second.results[slot], type: whenTrue.type, site };
    });
  }
  const targets = first.results.map(({ type }) => code.temporary(type));
  for (const { statements, results } of arms)
    targets.forEach((target, slot) =>
      statements.push({ kind: 'assign', target, value: results[slot], site, targetSite: site }),
    );
  code.emitIf(condition, node, first.statements, second.statements);
  return targets.map((target) => read(target, site));
}

function expressionsOf(value: Value): Expression[] {
  return value.kind === 'void'
    ? []
    : value.kind === 'integer'
      ? [value.value]
      : [value.address.offset, value.address.object];
}

function resultType([first, second = first]: readonly Value[]): CType {
  if (first.kind === 'void' || second.kind === 'void') return VOID;
  if (first.kind === 'integer' && second.kind === 'integer') return commonType(first.type, second.type);
  return (strength(second) > strength(first) ? second : first).type;
}

/** `0` and `NULL` take the other side's type, and any other `void *` gives it its own. */
function strength(value: Value): number {
  if (value.kind !== 'pointer') return 0;
  return value.type.to.kind !== 'void' ? 2 : known(value.address.object) === 0n ? 1 : 3;
}
