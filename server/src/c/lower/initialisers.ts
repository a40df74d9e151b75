import type { Span } from '../../program/source';
import { childrenIn, type SyntaxNode } from '../../syntax/node';
import { field, withoutParentheses } from '../parse/nodes';
import { refuse } from '../refusal';
import { sizeOfType, type CType } from '../types/ctype';
import { isString, stringBytes } from '../types/literals';
import { constantOf, typeOf } from './constants';
import type { Context } from './context';

/** One value of an initialiser: an expression, or a byte of a string. All else in the object is zero. */
export interface Entry {
  readonly offset: number;
  readonly type: CType;
  readonly node: SyntaxNode;
  readonly byte?: number;
}

interface Slot {
  readonly type: CType;
  readonly offset: number;
}

/** An array or a struct that is being filled, and the member that is next. */
interface Cursor extends Slot {
  index: number;
}

/** Also completes the type of an array that has no length. */
export function flatten(context: Context, type: CType, node: SyntaxNode): { type: CType; entries: Entry[] } {
  const entries: Entry[] = [];
  const length = fill(context, { type, offset: 0 }, node, entries);
  return { type: type.kind === 'array' && type.length === undefined ? { ...type, length } : type, entries };
}

/** Returns how many elements were given. */
function fill(context: Context, slot: Slot, node: SyntaxNode, entries: Entry[]): number {
  const { type, offset } = slot;
  if (takesString(type, node) && type.kind === 'array') {
    const bytes = [...stringBytes(withoutParentheses(node)), 0].slice(0, type.length);
    bytes.forEach((byte, index) => entries.push({ offset: offset + index, type: type.of, node, byte }));
    return bytes.length;
  }
  if (node.kind !== 'initializer_list') return entries.push({ offset, type, node });
  const [first] = node.children;
  if (first && (!isAggregate(type) || takesString(type, first))) {
    if (node.children.length > 1) refuse(node, 'this initialiser has too many values');
    return fill(context, slot, first, entries);
  }
  const open: Cursor[] = [{ ...slot, index: 0 }];
  let length = 0;
  for (const item of node.children) {
    const value = item.kind === 'initializer_pair' ? field(item, 'value') : item;
    if (value !== item) designate(context, open, childrenIn(item, 'designator'));
    let member = next(open, item);
    // Braces may be left out around an array or a struct.
    while (isAggregate(member.type) && !isWholeValue(context, member.type, value)) {
      open.push({ ...member, index: 0 });
      member = next(open, item);
    }
    if (value !== item && isAggregate(member.type)) forget(entries, member, item);
    fill(context, member, value, entries);
    length = Math.max(length, open[0].index + 1);
    advance(open[open.length - 1]);
  }
  return length;
}

function designate(context: Context, open: Cursor[], designators: readonly SyntaxNode[]): void {
  open.length = 1;
  designators.forEach((designator, depth) => {
    if (depth > 0) open.push({ ...next(open, designator), index: 0 });
    const cursor = open[open.length - 1];
    const [key] = designator.children;
    cursor.index = -1;
    if (cursor.type.kind === 'array' && designator.kind === 'subscript_designator')
      cursor.index = Number(constantOf(context, key, 'an index in an initialiser'));
    if (cursor.type.kind === 'record' && designator.kind === 'field_designator')
      cursor.index = cursor.type.layout(designator).members.findIndex(({ name }) => name === key.text);
    if (cursor.index < 0 || !memberAt(cursor, designator)) refuse(designator, 'this designator is not supported here');
  });
}

function next(open: Cursor[], at: Span): Slot {
  for (;;) {
    const member = memberAt(open[open.length - 1], at);
    if (member) return member;
    if (open.length === 1) refuse(at, 'this initialiser has too many values');
    open.pop();
    advance(open[open.length - 1]);
  }
}

function memberAt({ type, offset, index }: Cursor, at: Span): Slot | undefined {
  if (type.kind === 'array') {
    const size = sizeOfType(type.of, at) || refuse(at, 'an array of empty elements is not supported');
    return index < (type.length ?? (offset === 0 ? Infinity : 0))
      ? { type: type.of, offset: offset + index * size }
      : undefined;
  }
  const member = type.kind === 'record' ? type.layout(at).members[index] : undefined;
  return member && { type: member.type, offset: offset + member.offset };
}

function advance(cursor: Cursor): void {
  cursor.index = cursor.type.kind === 'record' && cursor.type.isUnion ? Infinity : cursor.index + 1;
}

/** A member that is given again starts from zero. */
function forget(entries: Entry[], { type, offset }: Slot, at: Span): void {
  const end = offset + sizeOfType(type, at);
  for (let index = entries.length - 1; index >= 0; index--)
    if (entries[index].offset >= offset && entries[index].offset < end) entries.splice(index, 1);
}

function isAggregate({ kind }: CType): boolean {
  return kind === 'array' || kind === 'record';
}

function takesString(type: CType, node: SyntaxNode): boolean {
  return (
    type.kind === 'array' && type.of.kind === 'integer' && type.of.size === 1 && isString(withoutParentheses(node))
  );
}

function isWholeValue(context: Context, type: CType, node: SyntaxNode): boolean {
  if (node.kind === 'initializer_list' || takesString(type, node)) return true;
  const given = type.kind === 'record' ? typeOf(context, node) : undefined;
  return type.kind === 'record' && given?.kind === 'record' && given.layout === type.layout;
}
