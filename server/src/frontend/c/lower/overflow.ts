// Tests for overflow that rely on it, such as `a + b < a`. Compilers take there to be none, and test `b < 0`.
import { binary, convert, keptIf, offsetOf } from '../../../ir/build';
import type { BinaryOperator, Expression } from '../../../ir/expression';
import { U64 } from '../../../ir/types';
import type { SyntaxNode } from '../../syntax/node';
import { field, findNode, hasEffects, withoutParentheses } from '../parse/nodes';
import { INT } from '../types/ctype';
import { typeOf } from './constants';
import type { Context } from './context';
import { asInteger, integer, type Value } from './value';

const MIRRORED = new Map<string, BinaryOperator>([
  ['<', '>'],
  ['>', '<'],
  ['<=', '>='],
  ['>=', '<='],
]);

/** A sum or a difference, beside one of its own terms. */
interface Shifted {
  readonly isDifference: boolean;
  /** The other term. */
  readonly step: SyntaxNode;
}

/** `wrapped` is the result of the binary expression on a machine that wraps. A verdict holds for the compiler's too. */
export function withOverflowFolded(
  context: Context,
  node: SyntaxNode,
  [left, right]: readonly Value[],
  wrapped: Value,
): Value {
  const operator = field(node, 'operator').text as BinaryOperator;
  const mirrored = MIRRORED.get(operator);
  if (!mirrored || context.code.purpose !== 'run') return wrapped;
  const [first, second] = [field(node, 'left'), field(node, 'right')].map(withoutParentheses);
  const onLeft = shiftOf(spelledOut(context, first), second);
  const shift = onLeft ?? shiftOf(spelledOut(context, second), first);
  const step = shift && (onLeft ? stepOf(context, shift, left, right) : stepOf(context, shift, right, left));
  if (!step) return wrapped;
  const folded = convert(binary(step, !onLeft === shift.isDifference ? operator : mirrored, 0), INT.scalar);
  const { value } = asInteger(wrapped, node);
  const isFolded = context.world.choice(context, node, 'the compiler assumes no overflow');
  return integer(binary(value, '^', keptIf(isFolded, binary(value, '^', folded))), INT);
}

/** The sum in place of a variable that has just been given it, as in `end = p + n; if (end < p)`. */
function spelledOut(context: Context, operand: SyntaxNode): SyntaxNode {
  const { justDefined } = context;
  const isVariable = ({ kind, text }: SyntaxNode): boolean => kind === 'identifier' && text === justDefined?.name;
  if (!justDefined || !isVariable(operand)) return operand;
  const source = withoutParentheses(justDefined.source);
  if (source.kind !== 'binary_expression' || hasEffects(source) || findNode(source, isVariable)) return operand;
  const [own, given] = [operand, source].map((each) => typeOf(context, each));
  const isKept =
    own.kind === 'integer' && given.kind === 'integer'
      ? own.scalar.name === given.scalar.name
      : own.kind === given.kind;
  return isKept ? source : operand;
}

function shiftOf(sum: SyntaxNode, term: SyntaxNode): Shifted | undefined {
  const sign = sum.kind === 'binary_expression' ? field(sum, 'operator').text : undefined;
  if ((sign !== '+' && sign !== '-') || hasEffects(sum)) return undefined;
  const [first, second] = [field(sum, 'left'), field(sum, 'right')];
  if (isSame(first, term)) return { isDifference: sign === '-', step: second };
  return sign === '+' && isSame(second, term) ? { isDifference: false, step: first } : undefined;
}

function isSame(...wrapped: [SyntaxNode, SyntaxNode]): boolean {
  const [first, second] = wrapped.map(withoutParentheses);
  if (first.kind !== second.kind || first.children.length !== second.children.length) return false;
  return first.children.length === 0
    ? first.text === second.text
    : first.children.every((part, at) => isSame(part, second.children[at]));
}

/** The value of the other term, if an overflow is undefined and can change the test. */
function stepOf(context: Context, { isDifference, step }: Shifted, sum: Value, term: Value): Expression | undefined {
  const gap = (end: Expression, start: Expression): Expression =>
    isDifference ? binary(start, '-', end) : binary(end, '-', start);
  if (sum.kind === 'integer' && term.kind === 'integer')
    return sum.type.scalar.signed ? gap(sum.value, convert(term.value, sum.type.scalar)) : undefined;
  if (sum.kind !== 'pointer' || term.kind !== 'pointer') return undefined;
  const type = typeOf(context, step);
  if (type.kind !== 'integer' || type.scalar.signed) return undefined;
  return convert(gap(offsetOf(sum.address.pointer), offsetOf(term.address.pointer)), U64);
}
