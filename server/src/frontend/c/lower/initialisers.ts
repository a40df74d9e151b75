import { memoize } from '../../../support/lookup';
import type { Span } from '../../../support/source';
import { childrenIn, type SyntaxNode } from '../../syntax/node';
import { field, withoutParentheses } from '../parse/nodes';
import { refuse } from '../refusal';
import { memberOf, sizeOfType, type CType } from '../types/ctype';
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

/** What the initialiser has said so far of an object or a member: its value, or else those of its members. */
interface Given {
  entry?: Entry;
  readonly members: Map<number, Given>;
}

interface Slot {
  readonly type: CType;
  readonly offset: number;
  readonly given: Given;
}

/** An array or a struct that is being filled, and the member that is next. */
interface Cursor extends Slot {
  index: number;
}

/** Also completes the type of an array that has no length. */
export function flatten(context: Context, type: CType, node: SyntaxNode): { type: CType; entries: Entry[] } {
  const given: Given = { members: new Map() };
  fill(context, { type, offset: 0, given }, node);
  if (type.kind !== 'array' || type.length !== undefined) return { type, entries: entriesIn(given) };
  const length = [...given.members.keys()].reduce((most, index) => Math.max(most, index + 1), 0);
  return { type: { ...type, length }, entries: entriesIn(given) };
}

function entriesIn({ entry, members }: Given): Entry[] {
  return entry ? [entry] : [...members.values()].flatMap(entriesIn);
}

/** A member that is given again starts from zero. */
function fill(context: Context, slot: Slot, node: SyntaxNode): void {
  const { type, offset, given } = slot;
  given.entry = undefined;
  given.members.clear();
  if (takesString(type, node) && type.kind === 'array') {
    const bytes = [...stringBytes(withoutParentheses(node)), 0].slice(0, type.length);
    return bytes.forEach((byte, index) =>
      given.members.set(index, { entry: { offset: offset + index, type: type.of, node, byte }, members: new Map() }),
    );
  }
  if (node.kind !== 'initializer_list') return void (given.entry = { offset, type, node });
  const [first] = node.children;
  if (first && (!isAggregate(type) || takesString(type, first))) {
    if (node.children.length > 1) refuse(node, 'this initialiser has too many values');
    return fill(context, slot, first);
  }
  const open: Cursor[] = [{ ...slot, index: 0 }];
  for (const item of node.children) {
    const value = item.kind === 'initializer_pair' ? field(item, 'value') : item;
    if (value !== item) designate(context, open, childrenIn(item, 'designator'));
    let member = next(open, item);
    // Braces may be left out around an array or a struct.
    while (isAggregate(member.type) && !isWholeValue(context, member.type, value)) {
      open.push({ ...member, index: 0 });
      member = next(open, item);
    }
    fill(context, member, value);
    advance(open[open.length - 1]);
  }
}

function designate(context: Context, open: Cursor[], designators: readonly SyntaxNode[]): void {
  open.length = 1;
  designators.forEach((designator, depth) => {
    const [key] = designator.children;
    // A field of an anonymous member takes several steps.
    for (let isInner = depth > 0, isFound = false; !isFound; isInner = true) {
      if (isInner) open.push({ ...next(open, designator), index: 0 });
      const cursor = open[open.length - 1];
      cursor.index = -1;
      if (cursor.type.kind === 'array' && designator.kind === 'subscript_designator') {
        cursor.index = Number(constantOf(context, key, 'an index in an initialiser'));
        isFound = true;
      } else if (cursor.type.kind === 'record' && designator.kind === 'field_designator') {
        const { members } = cursor.type.layout(designator);
        cursor.index = members.findIndex(({ name, type }) =>
          name === undefined ? type.kind === 'record' && memberOf(type, key.text, key) : name === key.text,
        );
        isFound = members[cursor.index]?.name !== undefined;
      }
      if (cursor.index < 0 || !memberAt(cursor, designator))
        refuse(designator, 'this designator is not supported here');
    }
  });
}

function next(open: Cursor[], at: Span): Slot {
  for (;;) {
    const cursor = open[open.length - 1];
    const member = memberAt(cursor, at);
    if (member) return { ...member, given: enter(cursor, at) };
    if (open.length === 1) refuse(at, 'this initialiser has too many values');
    open.pop();
    advance(open[open.length - 1]);
  }
}

/** A union keeps only the member that was given last. */
function enter({ type, index, given: { entry, members } }: Cursor, at: Span): Given {
  if (entry) refuse(at, 'a struct that is given whole, and then in part, is not supported');
  if (type.kind === 'record' && type.isUnion && !members.has(index)) members.clear();
  return memoize(members, index, () => ({ members: new Map() }));
}

function memberAt({ type, offset, index }: Cursor, at: Span): Omit<Slot, 'given'> | undefined {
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
