import { memoize } from '../../../support/lookup';
import type { Span } from '../../../support/source';
import { childrenIn, type SyntaxNode } from '../../syntax/node';
import { field, withoutParentheses } from '../parse/nodes';
import { refuse } from '../refusal';
import { innermostElement, memberOf, sizeOfType, type CType } from '../types/ctype';
import { isString, stringBytes } from '../types/literals';
import type { ByteRange } from '../../../ir/memory';
import { complement, shifted } from '../../../ir/ranges';
import { sizeOfMember } from '../types/padding';
import { constantOf, typeOf } from './constants';
import type { Context } from './context';

/** One value of an initialiser: an expression, or a byte of a string. */
export interface Entry {
  readonly offset: number;
  readonly type: CType;
  readonly node: SyntaxNode;
  readonly byte?: number;
}

export interface Flattened {
  readonly type: CType;
  readonly entries: readonly Entry[];
  /** The bytes that it does not set. All others that are in no entry are zero. */
  readonly padding: ByteRange[];
  /** Those of them that are in a union, past the member that it names. */
  readonly unionTails: ByteRange[];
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
export function flatten(context: Context, declared: CType, node: SyntaxNode): Flattened {
  const given: Given = { members: new Map() };
  fill(context, { type: declared, offset: 0, given }, node);
  const length = [...given.members.keys()].reduce((most, index) => Math.max(most, index + 1), 0);
  const type = declared.kind === 'array' && declared.length === undefined ? { ...declared, length } : declared;
  const flattened: Flattened = { type, entries: entriesIn(given), padding: [], unionTails: [] };
  findPadding({ type, offset: 0, given }, node, flattened);
  return flattened;
}

/** A member that is left out, or given as `{}`, is zero throughout. */
function findPadding({ type, offset, given }: Slot, at: Span, found: Flattened): void {
  if (given.members.size === 0 || !isAggregate(innermostElement(type))) return;
  const slots = [...given.members].map(([index, own]) => ({
    ...(memberAt({ type, offset, given, index }, at) as Slot),
    given: own,
  }));
  if (type.kind === 'record') {
    const { members, size } = type.layout(at);
    const used = members
      .filter((_, index) => !type.isUnion || given.members.has(index))
      .map((member) => ({ start: member.offset, end: member.offset + sizeOfMember(member, at) }));
    const gaps = shifted(complement(used, size), offset);
    found.padding.push(...gaps);
    if (type.isUnion) found.unionTails.push(...gaps);
  }
  for (const slot of slots) findPadding(slot, at, found);
}

function entriesIn({ entry, members }: Given): Entry[] {
  return entry ? [entry] : [...members.values()].flatMap(entriesIn);
}

/** A member that is given again starts from zero. */
function fill(context: Context, slot: Slot, node: SyntaxNode): void {
  const { type, offset, given } = slot;
  given.entry = undefined;
  if (given.members.size > 0) given.members.clear();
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
    if (member) return { type: member.type, offset: member.offset, given: enter(cursor, at) };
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
