import { memoize } from '../../../support/lookup';
import type { Span } from '../../../support/source';
import { fits } from '../../../ir/types';
import { child, type SyntaxNode } from '../../syntax/node';
import { constantOf } from '../lower/constants';
import type { Context } from '../lower/context';
import { integerConstant } from '../lower/value';
import type { Attribute } from '../parse/attributes';
import { field, hasEffects } from '../parse/nodes';
import { orRefusal, Refusal, refuse } from '../refusal';
import {
  alignmentOf,
  depthOf,
  INT,
  isUnsized,
  MAX_TYPE_DEPTH,
  refuseAsTooDeep,
  sizeOfType,
  UNSIGNED,
  type CType,
  type Layout,
  type Member,
  type RecordType,
} from './ctype';

const LAYOUT = new Set(['packed', 'aligned', 'pack']);

type FieldReader = (context: Context, declaration: SyntaxNode) => DeclaredField[];

/** The name that a specifier's tag goes by in a scope, such as `struct point`. */
export function tagOf(specifier: SyntaxNode): string | undefined {
  const name = specifier.kind.endsWith('_specifier') && child(specifier, 'name');
  return name ? `${specifier.kind.replace('_specifier', '')} ${name.text}` : undefined;
}

export function enumType(context: Context, node: SyntaxNode): CType {
  const body = child(node, 'body');
  if (!body) return taggedType(context, node);
  const type = orRefusal(() => declareEnumerators(context, node, body));
  if (!(type instanceof Refusal)) return declareTag(context, node, type);
  // They still hide the names of outer scopes.
  for (const name of [tagOf(node) ?? [], body.children.map((each) => field(each, 'name').text)].flat())
    context.scope.declare(name, { kind: 'refused', refusal: type });
  throw type;
}

function declareEnumerators(context: Context, node: SyntaxNode, body: SyntaxNode): CType {
  if (child(node, 'underlying_type') || attributesOf(context, node).some(({ name }) => name !== 'pack'))
    refuse(node, 'an enum with a size of its own is not supported');
  const values: bigint[] = [];
  for (const enumerator of body.children) {
    const given = child(enumerator, 'value');
    const value = given ? constantOf(context, given, 'the value of an enumerator') : (values.at(-1) ?? -1n) + 1n;
    values.push(value);
    const constant = integerConstant(value, fits(value, INT.scalar) ? INT : UNSIGNED);
    context.scope.declare(field(enumerator, 'name').text, { kind: 'value', value: constant });
  }
  const type = [UNSIGNED, INT].find(({ scalar }) => values.every((value) => fits(value, scalar)));
  return type ?? refuse(node, 'an enum of over 32 bits is not supported');
}

/** Those on its layout, less those of the types defined inside it. Compilers ignore a `packed` before the keyword. */
function attributesOf({ world }: Context, node: SyntaxNode): Attribute[] {
  const within = (specifier: SyntaxNode): Attribute[] =>
    world.files
      .attributesIn(specifier)
      .filter(({ name, at, leads }) => LAYOUT.has(name) && !(name === 'packed' && leads && at === specifier.start));
  const all = within(node);
  if (all.length === 0) return all;
  const inner = (child(node, 'body')?.children ?? []).flatMap((declaration) => child(declaration, 'type') ?? []);
  const isBefore = ({ at, leads }: Attribute, { start }: Span): boolean => leads === true && at === start;
  const nested = new Set(
    inner.flatMap((each) => (child(each, 'body') ? within(each).filter((own) => !isBefore(own, each)) : [])),
  );
  return all.filter((attribute) => !nested.has(attribute));
}

/** The most that a field of a struct or union may be aligned: as gcc has it, and as clang has it if that differs. */
function alignmentLimits(context: Context, node: SyntaxNode): number[] {
  const attributes = attributesOf(context, node);
  const isOwn = ({ name, at, leads }: Attribute): boolean =>
    name === 'pack' || (name === 'packed' && !leads && (at === node.start || at === node.end - 1));
  if (!attributes.every(isOwn))
    refuse(node, 'a struct with an alignment of its own, or with packed members, is not supported');
  if (attributes.some(({ name }) => name === 'packed')) return [1];
  return [...new Set(attributes.find(({ at }) => at === node.end - 1)?.alignments ?? [Infinity])];
}

/** `struct point;` in a block hides an outer `struct point`. */
export function hideTag({ scope }: Context, node: SyntaxNode): void {
  const name = tagOf(node) ?? '';
  if (!scope.own(name))
    scope.declare(name, { kind: 'refused', refusal: new Refusal(node, `'${name}' is not defined`) });
}

/** `fieldsOf` reads the declarations in its body. */
export function recordType(context: Context, node: SyntaxNode, fieldsOf: FieldReader): CType {
  const body = child(node, 'body');
  if (!body) return taggedType(context, node);
  const { scope, world } = context;
  const isUnion = node.kind === 'union_specifier';
  let known: Layout | Refusal | undefined;
  const layout = (at: Span): Layout => {
    if (!known) {
      if (world.openLayouts === MAX_TYPE_DEPTH) refuseAsTooDeep(at);
      known = new Refusal(at, 'this struct holds itself');
      world.openLayouts++;
      known = orRefusal(() => layOut(context, node, body, fieldsOf));
      world.openLayouts--;
    }
    if (known instanceof Refusal) refuse(at, known);
    return known;
  };
  const name = tagOf(node) ?? `${isUnion ? 'union' : 'struct'} {…}`;
  const type = memoize(world.records, node, (): RecordType => ({ kind: 'record', name, isUnion, layout }));
  declareTag(context, node, type);
  // In a block, what its members name may be shadowed later, and what they declare is needed now.
  const laidOut = scope.isFileScope || orRefusal(() => layOut(context, node, body, fieldsOf) && type.layout(node));
  // gcc works out the length of a member's array where the struct is defined.
  if (laidOut instanceof Refusal && hasEffects(body)) throw laidOut;
  return type;
}

function declareTag({ scope }: Context, node: SyntaxNode, type: CType): CType {
  const tag = tagOf(node);
  if (tag) scope.declare(tag, { kind: 'type', type });
  return type;
}

function taggedType({ scope }: Context, node: SyntaxNode): CType {
  const name = tagOf(node) ?? '';
  const binding = scope.find(name);
  if (binding?.kind === 'type') return binding.type;
  return {
    kind: 'opaque',
    name,
    why: binding?.kind === 'refused' ? binding.refusal : `'${name}' is not defined`,
  };
}

export type DeclaredField = Pick<Member, 'name' | 'type'>;

function layOut(context: Context, node: SyntaxNode, body: SyntaxNode, fieldsOf: FieldReader): Layout {
  const limits = alignmentLimits(context, node);
  const fields = body.children.flatMap((declaration) => fieldsOf(context, declaration));
  const [layout, other]: Layout[] = limits.map((limit) => arrange(fields, node, limit));
  const shapeOf = ({ members, size, alignment }: Layout): string =>
    [size, alignment, members.map(({ offset }) => offset)].join();
  // gcc takes `#pragma pack` as it stands at the closing brace, and clang as at the opening one.
  if (other && shapeOf(other) !== shapeOf(layout))
    refuse(node, "'#pragma pack' changes inside this struct, and compilers lay it out differently");
  const names = new Set<string>();
  const repeated = namesIn(layout.members, node).find((name) => names.size === names.add(name).size);
  if (repeated !== undefined) refuse(node, `there are two fields '${repeated}'`);
  return layout;
}

function arrange(fields: readonly DeclaredField[], node: SyntaxNode, limit: number): Layout {
  let [size, alignment] = [0, 1];
  const members = fields.map(({ name, type }): Member => {
    const own = limit === 1 ? 1 : Math.min(limit, alignmentOf(type, node));
    const offset = node.kind === 'union_specifier' ? 0 : roundUp(size, own);
    size = Math.max(size, offset + (isUnsized(type) ? 0 : sizeOfType(type, node)));
    alignment = Math.max(alignment, own);
    return { name, type, offset };
  });
  const depth = 1 + members.reduce((deepest, { type }) => Math.max(deepest, depthOf(type, node)), 0);
  return depth > MAX_TYPE_DEPTH ? refuseAsTooDeep(node) : { members, size: roundUp(size, alignment), alignment, depth };
}

function namesIn(members: readonly Member[], at: Span): string[] {
  return members.flatMap(
    ({ name, type }) => name ?? (type.kind === 'record' ? namesIn(type.layout(at).members, at) : []),
  );
}

function roundUp(size: number, alignment: number): number {
  return Math.ceil(size / alignment) * alignment;
}
