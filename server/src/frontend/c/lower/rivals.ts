// Compilers differ on the type of an enumerator whose enum is wider than `int`, on the sign of an enum on Windows, and on
// whether `s.bits++` is promoted.
// Such a value has a rival type. Operators work in both, and the runs in which that changes a value are refused.
import { binary, constant, convert, known, TRUE } from '../../../ir/build';
import type { Expression } from '../../../ir/expression';
import { unsignedType } from '../../../ir/types';
import type { Span } from '../../../support/source';
import { refuse } from '../refusal';
import { promoted, type IntegerType } from '../types/ctype';
import type { Context } from './context';
import { integer, type IntegerValue, type Value } from './value';

const REASON =
  'compilers differ on the type of an enum, an enumerator or a bit-field in this, and so on its value: cast that first';

export function withRival(type: IntegerType, rival: IntegerType): IntegerType {
  const isAlike = promoted(type).scalar.name === promoted(rival).scalar.name;
  return isAlike ? type : { ...type, rival: { ...rival, rival: undefined } };
}

/** For the value of a bit-field in a place where clang has forgotten that it is one. */
export function perhapsUnpromoted<V extends Value>(value: V): V {
  if (value.kind !== 'integer' || value.type.bitWidth === undefined) return value;
  return { ...value, type: withRival(value.type, { ...value.type, bitWidth: undefined }) };
}

/** The value as each compiler has it. */
function readingsOf({ type, value, rivalConstant }: IntegerValue): IntegerValue[] {
  const own = integer(value, { ...type, rival: undefined });
  if (!type.rival) return [own];
  return [own, integer(rivalConstant === undefined ? value : constant(rivalConstant, type.rival.scalar), type.rival)];
}

/**
 * Does `work` on each reading of the operands, but for those that `keyOf` shows to give the same value as the first.
 * Constants may go on differing, so that `flags &= ~FLAG` is not refused for the sake of `~FLAG`.
 */
export function inEachReading(
  context: Context,
  given: readonly IntegerValue[],
  work: (operands: IntegerValue[]) => IntegerValue,
  at: Span,
  keyOf?: (operands: IntegerValue[]) => string,
): IntegerValue {
  if (given.every(({ type }) => !type.rival)) return work([...given]);
  const { code } = context;
  const [first, ...others] = given.reduce(
    (ways: IntegerValue[][], operand) => {
      const readings = readingsOf({ ...operand, value: code.simple(operand.value) });
      return ways.flatMap((way) => readings.map((each) => [...way, each]));
    },
    [[]],
  );
  const made = work(first);
  let result: IntegerValue = { ...made, value: code.simple(made.value) };
  for (const operands of others) {
    let rival = made;
    const statements = code.capture(() => (rival = work(operands)));
    const type = withRival(made.type, rival.type);
    if (type.rival && result.type.rival && type.rival.scalar.name !== result.type.rival.scalar.name) refuse(at, REASON);
    if (type.rival) result = { ...result, type };
    if (keyOf && keyOf(operands) === keyOf(first)) continue;
    code.emitAll(statements);
    const mayDiffer = others.length === 1 && type.rival && known(result.value) !== undefined;
    if (mayDiffer && known(rival.value) !== undefined) result = { ...result, rivalConstant: known(rival.value) };
    else requireSameNumber(context, result.value, rival.value, at);
  }
  return result;
}

/** For a use that knows of only one value. */
export function agreed<V extends Value>(value: V, at: Span): V {
  const isSplit = value.kind === 'integer' && (value.rivalConstant ?? known(value.value)) !== known(value.value);
  return isSplit ? refuse(at, REASON) : value;
}

function requireSameNumber({ code }: Context, first: Expression, given: Expression, at: Span): void {
  const second = code.simple(given);
  const word = unsignedType(Math.max(first.type.bits, second.type.bits));
  const signed = first.type.signed === second.type.signed ? undefined : first.type.signed ? first : second;
  const areEqual = binary(convert(first, word), '==', convert(second, word));
  const condition = binary(areEqual, '&', signed ? binary(signed, '>=', 0) : TRUE);
  if (known(condition) === 0n) refuse(at, REASON);
  code.requireSupport(condition, REASON, at);
}
