// Lowers lvalues.
import { binary, extentOf, knownObject, NULL, offsetOf } from '../../../ir/build';
import type { Expression } from '../../../ir/expression';
import { memoize } from '../../../support/lookup';
import type { Span } from '../../../support/source';
import type { SyntaxNode } from '../../syntax/node';
import type { CObject } from '../objects/object';
import { field, withoutParentheses } from '../parse/nodes';
import { refuse } from '../refusal';
import {
  alignmentOf,
  BOOLEAN,
  charType,
  memberOf,
  pointerTo,
  qualified,
  sizeOfType,
  spell,
  VOID,
  type RecordType,
} from '../types/ctype';
import { describedType } from '../types/declarators';
import { isString, stringBytes } from '../types/literals';
import { sizeOfMember, trailingArrayOf } from '../types/padding';
import { unknownName } from '../unsupported-names';
import { usedAs, type Binding, type Context } from './context';
import { valueOf, valuesOf } from './evaluate';
import { functionPlace } from './function-pointers';
import { indexed } from './indices';
import { libraryFunction } from './library';
import { compoundLiteral } from './initialisation';
import { advanced, materialised } from './memory';
import { selected } from './selection';
import { asPointer, integerConstant, placeOf, scalar, type Address, type Place, type Value } from './value';
import type { World } from './world';

const MAX_STRING_NAME = 24;

export function bindingOf(
  { scope, world }: Context,
  node: SyntaxNode,
): Extract<Binding, { kind: 'object' | 'variable' | 'value' | 'function' }> {
  const binding: Binding = scope.find(node.text) ?? predeclared(world, node);
  if (binding.kind === 'refused') refuse(node, binding.refusal);
  return binding.kind === 'type' ? refuse(node, `'${node.text}' is a type`) : binding;
}

function predeclared({ files, model }: World, node: SyntaxNode): Binding {
  const { text } = node;
  const { unit, preprocessed } = files.at(node);
  if (libraryFunction(text)) return { kind: 'function' };
  if (text === 'nullptr') return { kind: 'value', value: scalar(NULL, pointerTo(VOID, model)) };
  if ((text === 'true' || text === 'false') && unit.hasC23Names)
    return { kind: 'value', value: integerConstant(Number(text === 'true'), BOOLEAN) };
  return refuse(node, unknownName(text, `'${text}'`, preprocessed.skippedHeaders));
}

export function placeAt(context: Context, node: SyntaxNode): Place {
  return placeIfAny(context, node) ?? refuse(withoutParentheses(node), 'this is not a place in memory');
}

export function placeIfAny(context: Context, wrapped: SyntaxNode): Place | undefined {
  const node = selected(context, wrapped);
  switch (node.kind) {
    case 'identifier': {
      const binding = bindingOf(context, node);
      if (binding.kind === 'variable') return { type: binding.type, variable: binding.variable };
      if (binding.kind === 'function') return functionPlace(context, node);
      if (binding.kind === 'value') return undefined;
      return { ...placeOf(binding.object), type: binding.type ?? binding.object.type };
    }
    case 'pointer_expression':
      return field(node, 'operator').text === '*' ? pointedPlace(context, node) : undefined;
    case 'subscript_expression':
      return elementPlace(context, node);
    case 'field_expression':
      return memberPlace(context, node);
    case 'compound_literal_expression':
      return placeOf(compoundLiteral(context, node, describedType(context, field(node, 'type'))));
    default:
      return isString(node) ? placeOf(stringObject(context, stringBytes(node), node)) : undefined;
  }
}

function pointee(value: Value, at: Span): Place {
  const { type, address } = asPointer(value, at);
  return { type: type.to, address };
}

function pointedPlace(context: Context, node: SyntaxNode): Place {
  const pointer = withoutParentheses(field(node, 'argument'));
  const isAddress = pointer.kind === 'pointer_expression' && field(pointer, 'operator').text === '&';
  const isAccessed = context.use?.node !== node || (context.use.as !== 'address' && context.use.as !== 'array');
  if (isAddress && isAccessed) return placeAt(context, field(pointer, 'argument'));
  const place = pointee(valueOf(context, pointer), node);
  return place.type.kind === 'array' && (place.type.length ?? 0) > 1 ? { ...place, isPart: true } : place;
}

function elementPlace(context: Context, node: SyntaxNode): Place {
  const { use } = context;
  const argument = field(node, 'argument');
  const operands = valuesOf(usedAs(context, argument, 'array'), [argument, field(node, 'index')], node);
  const [array, given] = operands[1].kind === 'pointer' ? operands.toReversed() : operands;
  const as = use?.node === node ? use.as : undefined;
  const isAccessed = array.kind === 'pointer' && (array.type.to.kind === 'array' ? as === 'array' : as !== 'address');
  const place = pointee(indexed(context, [array, given], isAccessed ? 'accessed' : 'address', node), node);
  return place.type.kind === 'array' ? { ...place, isPart: true } : place;
}

function memberPlace(context: Context, node: SyntaxNode): Place {
  const argument = field(node, 'argument');
  const name = field(node, 'field').text;
  const isArrow = field(node, 'operator').text === '->';
  const place = isArrow ? pointee(valueOf(context, argument), node) : placeIfAny(context, argument);
  const whole = place ?? valueOf(context, argument);
  const { type: record } = whole;
  if (record.kind === 'opaque') refuse(node, record.why);
  const member = record.kind === 'record' && memberOf(record, name, node);
  if (!member || !('address' in whole)) return refuse(node, `'${spell(record)}' has no field '${name}'`);
  if (isArrow) context.code.order.views.push({ address: whole.address, type: record });
  const { offset, firstBit } = member;
  const type = qualified(member.type, record);
  const alignment = type.kind === 'opaque' ? 1 : alignmentOf(type, node);
  const packing = (offset % alignment !== 0 || alignmentOf(record, node) < alignment) && { isPacked: true };
  if (type.kind !== 'array' && type.kind !== 'record')
    return { type, address: { ...advanced(whole.address, offset), ...packing }, firstBit };
  const { address: home } = place
    ? whole
    : materialised(context, { kind: 'record', type: record, address: whole.address }, node);
  const start: Address = { ...home, pointer: context.code.simple(home.pointer) };
  const address = {
    ...advanced(start, offset),
    ...packing,
    isSizeKnown: start.isSizeKnown ?? isFirstElement(context, start.pointer, record, node),
  };
  const size = sizeOfMember(member, node);
  const isInside = place !== undefined && 'isPart' in place && place.isPart === true;
  const isLast = !isInside && (record.isUnion || offset >= (record.layout(node).members.at(-1)?.offset ?? 0));
  return {
    type,
    isPart: type.kind === 'array' ? (type.length ?? 0) > (isLast ? 1 : 0) : !isLast,
    address: type.kind === 'array' && size > 0 ? { ...address, array: { start: address.pointer, size } } : address,
  };
}

/**
 * An index that leaves a field of `p[0]` overflows that field, whatever size `p` has. That is not so for a field of
 * `p[1]`, of a larger struct that `p` is cast to, or for a trailing array.
 */
function isFirstElement({ world }: Context, pointer: Expression, record: RecordType, at: Span): Expression | undefined {
  const object = knownObject(pointer);
  if ((object !== undefined && !world.objects.get(object)?.hasGuessedSize) || trailingArrayOf(record, at))
    return undefined;
  return binary(binary(offsetOf(pointer), '==', 0), '&', binary(extentOf(pointer), '>=', sizeOfType(record, at)));
}

export function stringObject({ world }: Context, text: Iterable<number>, node: Span): CObject {
  const bytes = Uint8Array.from([...text, 0]);
  const literal = memoize(world.strings, bytes.join(), () => {
    const name = JSON.stringify(Buffer.from(bytes.subarray(0, Math.min(bytes.length - 1, MAX_STRING_NAME))).toString());
    const object = world.newObject(name, { kind: 'array', of: charType(world.model), length: bytes.length }, node);
    object.isReadOnly = object.isLiteral = true;
    object.initial = bytes;
    return object;
  });
  if (literal.declaredAt.start !== node.start) literal.isRepeated = true;
  return literal;
}
