import { memoize } from '../../../support/lookup';
import type { Span } from '../../../support/source';
import type { SyntaxNode } from '../../syntax/node';
import { load, store } from '../memory/access';
import { copyTyped } from '../memory/copy';
import { observeAddress, requireGuessHolds } from '../memory/locate';
import type { MemoryObject } from '../memory/object';
import { inField } from '../memory/targets';
import { field, withoutParentheses } from '../parse/nodes';
import { notDeclared, refuse } from '../refusal';
import { CHAR, innermostElement, isUnsized, memberOf, pointerTo, sizeOfType, spell } from '../types/ctype';
import { describedType } from '../types/declarators';
import { isString, stringBytes } from '../types/literals';
import { binary } from './build';
import type { Binding, Context } from './context';
import { valueOf, valuesOf } from './expressions';
import { compoundLiteral } from './locals';
import { operate } from './operators';
import {
  advanced,
  asPointer,
  converted,
  mapAddress,
  NOTHING,
  placeOf,
  type Address,
  type Place,
  type Value,
} from './value';

export function bindingOf({ scope }: Context, node: SyntaxNode): Extract<Binding, { kind: 'object' | 'value' }> {
  const binding = scope.find(node.text) ?? refuse(node, notDeclared(`'${node.text}'`));
  if (binding.kind === 'refused') refuse(node, binding.refusal.message);
  if (binding.kind === 'function') refuse(node, 'function pointers are not supported');
  return binding.kind === 'type' ? refuse(node, `'${node.text}' is a type`) : binding;
}

export function isPlace(context: Context, node: SyntaxNode): boolean {
  if (node.kind === 'identifier') return bindingOf(context, node).kind === 'object';
  if (node.kind === 'pointer_expression') return field(node, 'operator').text === '*';
  return isString(node) || /^(subscript|field|compound_literal)_expression$/.test(node.kind);
}

export function placeAt(context: Context, wrapped: SyntaxNode): Place {
  const node = withoutParentheses(wrapped);
  if (!isPlace(context, node)) refuse(node, 'this is not a place in memory');
  switch (node.kind) {
    case 'identifier': {
      const binding = bindingOf(context, node);
      return binding.kind === 'object' ? placeOf(binding.object) : refuse(node, `'${node.text}' is a constant`);
    }
    case 'pointer_expression':
      return pointee(valueOf(context, field(node, 'argument')), node);
    case 'subscript_expression': {
      const [array, index] = valuesOf(context, [field(node, 'argument'), field(node, 'index')], node);
      return pointee(operate(context, array, '+', index, node), node);
    }
    case 'field_expression':
      return memberPlace(context, node);
    case 'compound_literal_expression':
      return placeOf(compoundLiteral(context, node, describedType(context, field(node, 'type'))));
    default:
      return placeOf(stringObject(context, node));
  }
}

export function valueIn(context: Context, place: Place, at: Span): Value {
  const { type } = place;
  if (type.kind === 'array') return { kind: 'pointer', type: pointerTo(type.of), address: place.address };
  if (type.kind === 'void') return NOTHING;
  if (type.kind === 'opaque') refuse(at, type.why);
  if (type.kind === 'function') refuse(at, 'function pointers are not supported');
  const address = mapAddress(place.address, context.code.simple);
  observeAddress(context, address, at);
  if (type.kind === 'record') {
    for (const { parts } of address.targets.keys()) for (const part of parts) context.code.order.note({ part });
    return { kind: 'record', type, address };
  }
  const { value } = load(context, address, type, at);
  if (value.kind === 'pointer') requireAlive(context, value.address, at);
  return value;
}

/** A compiler gives the room of a variable whose block has ended to another. */
function requireAlive({ code }: Context, { object, targets }: Address, at: Span): void {
  for (const { home, block, name, number } of targets.keys()) {
    if (!block || home !== code.owner || (at.start >= block.start && at.end <= block.end)) continue;
    code.require(binary(object, '!=', number), 'unsupported', `this points to '${name}', whose block has ended`, at);
  }
}

/** Converts the value to the type of the place, and stores it. */
export function assignTo(context: Context, place: Place, given: Value, at: Span, targetAt = at): void {
  const value = converted(given, place.type, at);
  if (value.kind === 'void') refuse(at, 'this has no value to assign');
  const address = mapAddress(place.address, context.code.simple);
  observeAddress(context, address, targetAt);
  if (value.kind === 'record') copyTyped(context, address, value.address, value.type, at);
  else store(context, address, { value }, at, { targetAt });
}

function pointee(value: Value, at: Span): Place {
  const { type, address } = asPointer(value, at);
  return { type: type.to, address };
}

function memberPlace(context: Context, node: SyntaxNode): Place {
  const argument = withoutParentheses(field(node, 'argument'));
  const name = field(node, 'field').text;
  const isArrow = field(node, 'operator').text === '->';
  const whole = isArrow
    ? pointee(valueOf(context, argument), node)
    : isPlace(context, argument)
      ? placeAt(context, argument)
      : valueOf(context, argument);
  if (whole.type.kind === 'opaque') refuse(node, whole.type.why);
  const member = whole.type.kind === 'record' && memberOf(whole.type, name, node);
  if (!member || !('address' in whole)) return refuse(node, `'${spell(whole.type)}' has no field '${name}'`);
  const { type, offset } = member;
  if (context.code.purpose === 'run')
    requireGuessHolds(context, whole.address, offset + (isUnsized(type) ? 0 : sizeOfType(type, node)), node);
  const address = advanced(whole.address, offset);
  const targets = inField(address.targets, innermostElement(type).kind === 'integer' ? 'integers' : 'any');
  return { type, address: { ...address, targets } };
}

function stringObject({ world }: Context, node: SyntaxNode): MemoryObject {
  const bytes = [...stringBytes(node), 0];
  return memoize(world.strings, bytes.join(), () => {
    const type = { kind: 'array', of: CHAR, length: bytes.length } as const;
    const name = JSON.stringify(Buffer.from(bytes.slice(0, Math.min(sizeOfType(type, node) - 1, 24))).toString());
    const object = world.newObject(name, type, node);
    object.isReadOnly = true;
    object.parts[0].initial.set(
      'value',
      bytes.map((byte) => BigInt.asIntN(8, BigInt(byte))),
    );
    return object;
  });
}
