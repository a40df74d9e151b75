// Lowers the calls that stand for `reveal`, `output` and `secret` comments.
import { binary, constant, convert, known, NULL, sameObject, unary } from '../../../ir/build';
import type { Expression } from '../../../ir/expression';
import { U64 } from '../../../ir/types';
import { child, type SyntaxNode } from '../../syntax/node';
import { field, findNode } from '../parse/nodes';
import { calleeOf, EVENT_KEYWORDS, type EventKeyword } from '../policy/event-comment';
import { refuse } from '../refusal';
import { pointerTo, sizeOfType, type CType } from '../types/ctype';
import { trailingArrayOf } from '../types/padding';
import { typeOf } from './constants';
import type { Context } from './context';
import { valueOf } from './evaluate';
import { withGhostReads, withoutBranches, withoutFaults, withoutLogic } from './ghost';
import { libraryFunction } from './library';
import { Expansion } from './library/expansion';
import { markOutput, markRevealed, markSecret } from './library/marks';
import { wordsOf } from './library/outputs';
import { noteRange } from './named-ranges';
import { asInteger, asPointer, mapValue, NOTHING, type PointerValue, type Value } from './value';

const MARKS = { reveal: markRevealed, output: markOutput, secret: markSecret };
const KEYWORDS = new Map(EVENT_KEYWORDS.map((keyword) => [calleeOf(keyword), keyword]));
const EFFECTS = /^(?:(?:assignment|update|gnu_asm|compound_literal)_expression|compound_statement)$/;
const MAX_COUNT = 2 ** 32;

/** Undefined for any other call. */
export function lowerEventComment(context: Context, callee: string, node: SyntaxNode): Value | undefined {
  const keyword = KEYWORDS.get(callee);
  if (!keyword) return undefined;
  const operands = field(node, 'arguments');
  refuseEffects(context, operands);
  const [first, count] = operands.children;
  const call = new Expansion(context, keyword, node);
  withGhostReads(context, () => (count ? markElements(call, keyword, first, count) : markWhole(call, keyword, first)));
  return NOTHING;
}

function refuseEffects({ world, scope }: Context, operands: SyntaxNode): void {
  const change = findNode(operands, ({ kind }) => EFFECTS.test(kind));
  if (change) mistake(change, 'a comment can have no side effect');
  const isPure = ({ text }: SyntaxNode): boolean =>
    libraryFunction(text)?.isPure === true &&
    (scope.find(text)?.kind ?? 'function') === 'function' &&
    !world.functionNamed(text, operands);
  const call = findNode(operands, (each) => each.kind === 'call_expression' && !isPure(field(each, 'function')));
  if (call) mistake(call, 'a comment can make no call: name a variable that holds the result');
}

function mistake(at: SyntaxNode, message: string): never {
  return refuse(at, { message, isMistake: true });
}

function ghostValue({ context }: Expansion, node: SyntaxNode): Value {
  const value = withoutFaults(context, 'this comment', () => withoutBranches(context, () => valueOf(context, node)));
  return mapValue(value, withoutLogic);
}

function markElements(call: Expansion, keyword: EventKeyword, pointer: SyntaxNode, size: SyntaxNode): void {
  const start = asPointer(ghostValue(call, pointer), pointer);
  const { value } = asInteger(ghostValue(call, size), size);
  if (known(value) === 0n && !findNode(size, ({ kind }) => kind === 'identifier'))
    mistake(call.at, "this names no element, since 'p[n]' is n elements: write '(p[0])' for the first");
  noteRange(call, pointer, size, known(value));
  const count = call.kept(value);
  const wide = count.type.bits > U64.bits ? count : convert(count, U64);
  const isInRange = binary(binary(wide, '>=', 0), '&', binary(wide, '<', MAX_COUNT));
  call.code.requireSupport(isInRange, 'the count in this comment is negative, or too large', call.at);
  mark(call, keyword, start, convert(count, U64));
}

function markWhole(call: Expansion, keyword: EventKeyword, node: SyntaxNode): void {
  const { context, code, world, site, at } = call;
  const own = typeOf(context, node);
  const type = keyword === 'secret' && own.kind === 'pointer' ? own.to : own;
  if (type.kind === 'pointer') mistake(at, `say how many elements this pointer has, as in '${keyword} p[16]'`);
  const tail = type.kind === 'array' ? type : trailingArrayOf(type, at)?.type;
  // A member of one element may run on too, unless its struct is a whole variable.
  const mayRunOn =
    tail && ((tail.length ?? 0) === 0 || (tail.length === 1 && findNode(node, followsPointer) !== undefined));
  if (mayRunOn && keyword !== 'reveal')
    mistake(at, `this ends in an array that may run on: say how many elements that has, as in '${keyword} p->data[n]'`);
  const value = ghostValue(call, node);
  if (value.kind === 'void') mistake(at, 'this has no value');
  if (value.kind !== 'integer') {
    const whole: PointerValue = { kind: 'pointer', type: pointerTo(type, world.model), address: value.address };
    return mark(call, keyword, whole, constant(1, U64));
  }
  if (keyword !== 'secret')
    for (const word of wordsOf(call, value.value)) code.emit({ kind: keyword, value: word, site });
}

function followsPointer(node: SyntaxNode): boolean {
  const operator = child(node, 'operator')?.text;
  return operator === '->' || (operator === '*' && node.kind === 'pointer_expression');
}

function mark(call: Expansion, keyword: EventKeyword, start: PointerValue, count: Expression): void {
  const { code, at } = call;
  const element: CType = start.type.to;
  const length = call.kept(binary(count, '*', element.kind === 'void' ? 1 : sizeOfType(element, at)));
  const pointer = code.frozen(start.address.pointer);
  const isThere = unary('!', sameObject(pointer, NULL));
  if (known(isThere) !== 1n)
    code.requireSupport(binary(isThere, '|', binary(length, '==', 0)), 'this comment follows a null pointer', at);
  MARKS[keyword](call, { ...start, address: { ...start.address, pointer } }, length);
}
