// Lowers expressions, by their kind.
import { binary, convert, unary } from '../../../ir/build';
import type { BinaryOperator } from '../../../ir/expression';
import { isDivision } from '../../../ir/operators';
import { isBool } from '../../../ir/types';
import { child, type SyntaxNode } from '../../syntax/node';
import { linksOf, logicalSignOf, MAX_NESTED_LINKS } from '../parse/chains';
import { describeKind, field, hasEffects, isSameCode, withoutParentheses } from '../parse/nodes';
import { refuse } from '../refusal';
import { INT, pointerTo, promoted, type CType } from '../types/ctype';
import { describedType } from '../types/declarators';
import { integerLiteral } from '../types/literals';
import { NO_COMPUTED_GOTO } from '../unsupported-names';
import { pointerAt, shownAddressIn, widened } from './addresses';
import { lowerAssembly } from './assembly';
import { narrowTypeAmong } from './bit-fields';
import { lowerCall } from './calls';
import { conditional, logical } from './choices';
import { usedAs, type Context, type Use } from './context';
import { detached, frozen, simple, valuesOf, type Evaluator } from './evaluate';
import { indexed } from './indices';
import { alignmentValue, compatibilityValue, offsetValue, sizeValue } from './measures';
import { assignTo, valueIn } from './memory';
import { inBothWidths, isFullWidthSigned, operate, signedResult } from './operators';
import { bindingOf, placeAt, placeIfAny } from './places';
import { inEveryOrder, isContested } from './reordering';
import { agreed, inEachReading, perhapsUnpromoted } from './rivals';
import { selected } from './selection';
import { statementExpression } from './statement-expression';
import {
  asInteger,
  converted,
  integer,
  integerConstant,
  mapValue,
  NOTHING,
  scalar,
  truthOf,
  type IntegerValue,
  type Place,
  type Value,
} from './value';

interface Change {
  readonly node: SyntaxNode;
  readonly target: SyntaxNode;
  /** Absent for `++` and `--`. */
  readonly source?: SyntaxNode;
  readonly readsTarget: boolean;
}

/** The operands of a change, and what its place held. */
interface Sides {
  readonly place: Place;
  readonly old?: Value;
  readonly value: Value;
}

/** What a comparison with 0 asks of its other operand. */
const ZERO_TESTS = new Map<string, Use['as']>([
  ...['==', '!='].map((operator) => [operator, 'truth'] as const),
  ...['<', '<=', '>', '>='].map((operator) => [operator, 'sign'] as const),
]);

/** Their effects are over before they have a value, if they have any. */
const SEQUENCED = new Set(['call_expression', 'compound_statement', 'sizeof_expression']);

export const EVALUATOR: Evaluator = {
  valueOf: (context, node) => agreed(valueOf(context, node), node),
  placeOf: placeIfAny,
  discard,
  describedType,
};

function valueOf(context: Context, wrapped: SyntaxNode): Value {
  const node = selected(context, wrapped);
  const constant = node.kind === 'identifier' && bindingOf(context, node).value;
  if (constant) return constant;
  const place = placeIfAny(context, node);
  if (place) return valueIn(context, place, node);
  switch (node.kind) {
    case 'number_literal': {
      const { value, type } = integerLiteral(node, context.world.model);
      return integerConstant(value, type);
    }
    case 'pointer_expression': {
      const operand = placeAt(usedAs(context, field(node, 'argument'), 'address'), field(node, 'argument'));
      if (!('address' in operand)) throw new Error('a variable whose address is taken is not in memory');
      if (operand.firstBit !== undefined) refuse(node, { message: 'a bit-field has no address', isMistake: true });
      return { kind: 'pointer', type: pointerTo(operand.type, context.world.model), address: operand.address };
    }
    case 'unary_expression':
      return unaryValue(context, node);
    case 'binary_expression': {
      const sign = logicalSignOf(node);
      return sign ? logical(context, node, sign) : binaryChain(context, node);
    }
    case 'conditional_expression':
      return conditional(context, node);
    case 'assignment_expression':
    case 'update_expression':
      return change(context, node, true);
    case 'comma_expression': {
      const links = linksOf(node);
      for (const link of links) discard(context, field(link, 'left'));
      return valueOf(context, field(links[links.length - 1], 'right'));
    }
    case 'cast_expression': {
      const type = describedType(context, field(node, 'type'));
      if (type.kind !== 'void') return cast(context, valueOf(context, field(node, 'value')), type, node);
      discard(context, field(node, 'value'));
      return NOTHING;
    }
    case 'call_expression':
      return lowerCall(context, node);
    case 'gnu_asm_expression':
      return lowerAssembly(context, node);
    case 'sizeof_expression':
      return sizeValue(context, node);
    case 'alignof_expression':
      return alignmentValue(context, node);
    case 'offsetof_expression':
      return offsetValue(context, node);
    case 'compatibility_expression':
      return compatibilityValue(context, node);
    case 'compound_statement':
      return statementExpression(context, node);
    case 'computed_goto':
      return refuse(node, NO_COMPUTED_GOTO);
    default:
      return refuse(node, `a ${describeKind(node)} is not supported in an expression`);
  }
}

/** The size in a policy is worked out over the integers, but what stands under a cast there wraps as it does in C. */
function cast(context: Context, given: Value, type: CType, at: SyntaxNode): Value {
  const { code } = context;
  const value = convertedAlike(context, given, type, at);
  if (value.kind === 'pointer' && type.kind === 'integer' && !isBool(type.scalar))
    return integer(widened(context, shownAddressIn(context, value.address.pointer, at), type.scalar, at), type);
  if (value.kind === 'integer' && type.kind === 'pointer') return scalar(pointerAt(context, value.value, at), type);
  const isOperation = code.purpose === 'start' && value.kind === 'integer' && value.value.kind === 'binary';
  return converted(isOperation ? mapValue(value, (each) => binary(each, '&', -1)) : value, type, at);
}

/** In each type that compilers give the value. */
function convertedAlike(context: Context, value: Value, type: CType, at: SyntaxNode): Value {
  if (value.kind !== 'integer' || type.kind !== 'integer') return agreed(value, at);
  if (value.rivalConstant === undefined) return value;
  return inEachReading(context, [value], ([each]) => asInteger(converted(each, type, at), at), at);
}

function discard(context: Context, wrapped: SyntaxNode): void {
  const node = selected(context, wrapped);
  if (node.kind === 'assignment_expression' || node.kind === 'update_expression') change(context, node, false);
  // `(void)x;` only quiets a warning.
  else if (node.kind !== 'identifier' || !context.scope.find(node.text))
    simple(context, valueOf(usedAs(context, node, 'nothing'), node));
}

/** C leaves all the operands of the chain in no order. */
function binaryChain(context: Context, whole: SyntaxNode): Value {
  const { code } = context;
  const links = linksOf(whole).reverse();
  const operands = [field(links[0], 'left'), ...links.map((link) => field(link, 'right'))];
  const reordered = isContested(context, whole) ? valuesOf(context, operands, whole) : undefined;
  const starts = [code.order.position];
  const test = operands[1].text === '0' ? ZERO_TESTS.get(field(links[0], 'operator').text) : undefined;
  let value = reordered?.[0] ?? valueOf(test ? usedAs(context, operands[0], test) : context, operands[0]);
  let isOrderOpen = false;
  links.forEach((link, position) => {
    const right = operands[position + 1];
    if (hasEffects(right)) {
      isOrderOpen = true;
      value = frozen(context, value);
    }
    starts.push(code.order.position);
    const operator = field(link, 'operator').text as BinaryOperator;
    const other = reordered?.[position + 1] ?? valueOf(context, right);
    value =
      operator === '+' ? indexed(context, [value, other], 'sum', link) : operate(context, value, operator, other, link);
    const depth = links.length - 1 - position;
    if (depth > 0 && depth % MAX_NESTED_LINKS === 0) value = mapValue(value, (part) => code.shallow(part, link));
  });
  if (!reordered && (isOrderOpen || hasEffects(operands[0])))
    code.order.leaveOpen(
      whole,
      starts.map((start, operand) => code.order.effects.slice(start, starts[operand + 1])),
    );
  return value;
}

function unaryValue(context: Context, node: SyntaxNode): Value {
  const operator = field(node, 'operator').text;
  const argument = field(node, 'argument');
  const operand = valueOf(operator === '!' ? usedAs(context, argument, 'truth') : context, argument);
  if (operator === '!') return integer(unary('!', truthOf(agreed(operand, node), node)), INT);
  return inEachReading(
    context,
    [asInteger(operand, node)],
    ([each]) => signOf(context, node, operator as '+' | '-' | '~', each),
    node,
  );
}

/** `+`, `-` or `~`. */
function signOf(context: Context, node: SyntaxNode, operator: '+' | '-' | '~', operand: IntegerValue): IntegerValue {
  const { type, value } = operand;
  const narrow = narrowTypeAmong(type);
  const wide = convert(value, promoted(type).scalar);
  if (operator !== '-')
    return inBothWidths(
      context,
      integer(operator === '~' ? unary(operator, wide) : wide, promoted(type)),
      narrow,
      node,
    );
  const negated = { ...unary(operator, wide), site: context.code.site(node) };
  if (!isFullWidthSigned(operand)) return inBothWidths(context, integer(negated, promoted(type)), narrow, node);
  context.code.mayOverflow = true;
  return inBothWidths(context, integer(signedResult(context, negated, wide), promoted(type)), narrow, node);
}

/** An assignment, `++` or `--`. */
function change(context: Context, node: SyntaxNode, isUsed: boolean): Value {
  const sign = field(node, 'operator');
  const source = child(node, 'right');
  const target = field(node, source ? 'left' : 'argument');
  const sidesOf = isContested(context, node) ? sidesInEveryOrder : sidesAsWritten;
  const { place, ...sides } = sidesOf(context, { node, target, source, readsTarget: sign.text !== '=' });
  let { old, value } = sides;
  if (old) {
    if (isUsed) old = frozen(context, old);
    const { mayOverflow } = context.code;
    const operator = sign.text.slice(0, -1) as BinaryOperator;
    // Only the low bits of a wide unsigned bit-field's result are kept, and compilers agree on those.
    const isCutAnyway =
      old.kind === 'integer' && narrowTypeAmong(old.type)?.scalar.signed === false && !isDivision(operator);
    const left = isCutAnyway && old.kind === 'integer' ? { ...old, type: { ...old.type, bitWidth: undefined } } : old;
    value = operate(context, left, operator, value, node);
    // `++` and `--` do not count, or every loop would.
    if (!source) context.code.mayOverflow = mayOverflow;
  }
  value = converted(convertedAlike(context, value, place.type, node), place.type, node);
  const isPostfix = !source && sign.start > target.start;
  if (isUsed && !isPostfix) value = frozen(context, value);
  const { order } = context.code;
  const start = order.position;
  assignTo(context, place, value, node, target);
  if (source && changesUnsequenced(source, target)) {
    const writes = order.since(start).filter((effect) => 'isWrite' in effect && effect.isWrite);
    order.leaveOpen(node, [writes, writes]);
  }
  if (value.kind === 'record' && 'address' in place) return { ...value, address: place.address };
  return isPostfix && old ? perhapsUnpromoted(old) : value;
}

/** Whether the source changes the target with no sequence point before its own value, as in `i = i++`. */
function changesUnsequenced(source: SyntaxNode, target: SyntaxNode): boolean {
  const pending = hasEffects(source) ? [source] : [];
  for (let node = pending.pop(); node; node = pending.pop()) {
    const isChange = node.kind === 'update_expression' || node.kind === 'assignment_expression';
    const changed = isChange && (child(node, 'left') ?? field(node, 'argument'));
    if (changed && isSameCode(withoutParentheses(changed), withoutParentheses(target))) return true;
    if (node.kind === 'comma_expression') pending.push(field(node, 'right'));
    else if (node.kind === 'conditional_expression')
      pending.push(...node.children.filter((each) => each.field !== 'condition'));
    else if (!SEQUENCED.has(node.kind) && !logicalSignOf(node)) for (const each of node.children) pending.push(each);
  }
  return false;
}

function sidesAsWritten(context: Context, { node, target, source, readsTarget }: Change): Sides {
  const { order } = context.code;
  const start = order.position;
  const place = settled(context, placeAt(context, target), source !== undefined && hasEffects(source));
  const [finding, middle] = [order.since(start), order.position];
  const value = source ? valueOf(context, source) : integerConstant(1);
  const [computing, end] = [order.since(middle), order.position];
  const old = readsTarget ? valueIn(context, place, target) : undefined;
  if (source && [target, source].some(hasEffects))
    order.leaveOpen(node, [[...finding, ...order.since(end)], computing]);
  return { place, old, value };
}

function sidesInEveryOrder(context: Context, { node, target, readsTarget }: Change): Sides {
  const source = field(node, 'right');
  const [left, value] = inEveryOrder<[Omit<Sides, 'value'>, Value]>(context, node, [
    () => {
      const place = settled(context, placeAt(context, target), true);
      return { place, old: readsTarget ? frozen(context, valueIn(context, place, target)) : undefined };
    },
    () => detached(context, valueOf(context, source), source),
  ]);
  return { ...left, value };
}

/** Works a place's address out once. */
function settled({ code }: Context, place: Place, mayChange: boolean): Place {
  if (!('address' in place)) return place;
  const { pointer } = place.address;
  return { ...place, address: { ...place.address, pointer: mayChange ? code.frozen(pointer) : code.simple(pointer) } };
}
