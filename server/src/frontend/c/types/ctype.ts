import { lookup, memoize } from '../../../support/lookup';
import type { Span } from '../../../support/source';
import type { Expression } from '../../../ir/expression';
import { BOOL, type ScalarType } from '../../../ir/types';
import { type DataModel, hasWideLongDouble } from '../data-model';
import { notParsed, refuse, type Reason } from '../refusal';
import { NO_FLOATS } from '../unsupported-names';

/** Types are walked by recursion. C itself promises 63 levels of structs, and 12 of declarators. */
export const MAX_TYPE_DEPTH = 256;

interface Qualified {
  readonly isConst?: boolean;
  readonly isVolatile?: boolean;
  /** In place of its natural one. */
  readonly alignment?: number;
  /** The typedef that it was named by. */
  readonly alias?: string;
}

export interface IntegerType extends Qualified {
  readonly kind: 'integer';
  /** One spelling for each type. */
  readonly name: string;
  readonly scalar: ScalarType;
  readonly size: number;
  /** Of a bit-field, and of what gcc works out in the width of one. */
  readonly bitWidth?: number;
  /** Of a value: the type that another compiler gives it. */
  readonly rival?: IntegerType;
  /** Of an enum: its definition. */
  readonly enumeration?: Span;
}

export interface PointerType extends Qualified {
  readonly kind: 'pointer';
  readonly to: CType;
  readonly size: number;
}

export interface ArrayType extends Qualified {
  readonly kind: 'array';
  readonly of: CType;
  readonly length?: number;
  /** Set if its `length` is known, but comes from a variable, so that C may count it as of variable length. */
  readonly isFolded?: boolean;
  /** In place of a `length`, for a variable-length array. No statement changes it. */
  readonly count?: Expression;
}

export interface Member {
  /** Absent for an anonymous struct or union. A bit-field with no name is no member. */
  readonly name?: string;
  readonly type: CType;
  readonly offset: number;
  /** Of a bit-field: its first bit in the byte at `offset`. */
  readonly firstBit?: number;
  /** In place of its type's. */
  readonly alignment?: number;
}

export interface Layout {
  readonly members: readonly Member[];
  readonly size: number;
  readonly alignment: number;
  /** Of the structs and arrays in it, and itself. */
  readonly depth: number;
}

export interface RecordType extends Qualified {
  readonly kind: 'record';
  readonly name: string;
  readonly isUnion: boolean;
  /** Worked out on first use. Two types are the same struct if they share this function. */
  readonly layout: (at: Span) => Layout;
}

/** The parameters of a function with a prototype. */
export interface Signature {
  readonly parameters: readonly { readonly type: CType }[];
  readonly isVariadic: boolean;
}

export interface FunctionType extends Qualified {
  readonly kind: 'function';
  readonly result: CType;
  /** Worked out on demand. Absent where they are not known. */
  readonly signature?: () => Signature | undefined;
}

/** A type that may be pointed to, or take up room in a struct, but whose values are outside the subset. */
export interface OpaqueType extends Qualified {
  readonly kind: 'opaque';
  readonly name: string;
  readonly why: string | Reason;
  /** Set for a name that nothing declares, which may as well be a macro from a header that was skipped. */
  readonly isUndeclared?: boolean;
  readonly size?: number;
}

export type CType =
  | IntegerType
  | PointerType
  | ArrayType
  | RecordType
  | FunctionType
  | OpaqueType
  | (Qualified & { readonly kind: 'void' });

function integer(name: string, size: number, signed: boolean): IntegerType {
  return { kind: 'integer', name, size, scalar: { name: `${signed ? 'i' : 'u'}${size * 8}`, bits: size * 8, signed } };
}

export const VOID: CType = { kind: 'void' };
export const BOOLEAN: IntegerType = { kind: 'integer', name: '_Bool', size: 1, scalar: BOOL };
export const BYTE = integer('unsigned char', 1, false);
export const INT = integer('int', 4, true);
export const UNSIGNED = integer('unsigned int', 4, false);

const UNSIGNED_TYPES = new Map(
  [
    BYTE,
    integer('unsigned short', 2, false),
    UNSIGNED,
    integer('unsigned long long', 8, false),
    integer('unsigned __int128', 16, false),
  ].map((type) => [type.size, type]),
);
const RANKS = ['char', 'short', 'int', 'long', 'long long', '__int128'];
const integersByModel = new WeakMap<DataModel, Map<string, IntegerType>>();

export function unsignedOfSize(size: number): IntegerType {
  return lookup(UNSIGNED_TYPES, size);
}

/** By its one spelling, such as `unsigned long long`. */
export function integerNamed(name: string, model: DataModel): IntegerType {
  const known = memoize(integersByModel, model, () => new Map<string, IntegerType>());
  return memoize(known, name, () => {
    const size = [1, 2, 4, model.longSize, 8, 16][rankOf(name)];
    const type = integer(name, size, name === 'char' ? model.isCharSigned : !name.startsWith('unsigned'));
    return size === 8 && model.int64Alignment < size ? { ...type, alignment: model.int64Alignment } : type;
  });
}

/** The one of least rank, other than plain `char`. */
export function integerOfSize(size: number, isSigned: boolean, model: DataModel): IntegerType {
  const base = RANKS.find((name) => integerNamed(name, model).size === size);
  return integerNamed(isSigned ? `${size === 1 ? 'signed ' : ''}${base}` : `unsigned ${base}`, model);
}

export const charType = (model: DataModel): IntegerType => integerNamed('char', model);
export const sizeType = (model: DataModel): IntegerType => integerOfSize(model.pointerSize, false, model);
export const differenceType = (model: DataModel): IntegerType => integerOfSize(model.pointerSize, true, model);

export function rankOf(name: string): number {
  return RANKS.indexOf(name.replace(/^(un)?signed /, ''));
}

export function pointerTo(to: CType, { pointerSize }: DataModel): PointerType {
  return { kind: 'pointer', to, size: pointerSize };
}

/** The keywords that go together, in alphabetical order. */
const SPECIFIERS =
  /^(?:void |_Bool |__uint128_t |(?:_Complex )?(?:float |double (?:long )?)?|(?:__int128 |char |(?:int )?(?:short |(?:long ){0,2}))(?:(?:un)?signed )?)$/;

/** The type that keywords such as `unsigned long int` name. */
export function typeOfKeywords(name: string, model: DataModel, at: Span): CType {
  const keywords = name.split(' ');
  const has = (keyword: string): boolean => keywords.includes(keyword);
  if (has('_Complex')) return { kind: 'opaque', name, why: NO_FLOATS };
  if (!SPECIFIERS.test(`${keywords.toSorted().join(' ')} `)) refuse(at, notParsed(`the type '${name}'`));
  if (has('void')) return VOID;
  if (has('_Bool')) return BOOLEAN;
  if (has('float')) return { kind: 'opaque', name, why: NO_FLOATS, size: 4 };
  if (has('double')) {
    const shape = has('long') ? hasWideLongDouble(model) && { size: 16 } : { size: 8, alignment: model.int64Alignment };
    return { kind: 'opaque', name, why: NO_FLOATS, ...shape };
  }
  const longs = keywords.filter((keyword) => keyword === 'long').join(' ');
  const isWide = has('__int128') || has('__uint128_t');
  if (isWide && model.pointerSize < 8)
    return { kind: 'opaque', name, why: `there are no 128-bit integers under ${model.name}` };
  const base = isWide ? '__int128' : has('char') ? 'char' : has('short') ? 'short' : longs || 'int';
  const sign = has('unsigned') || has('__uint128_t') ? 'unsigned ' : has('signed') && has('char') ? 'signed ' : '';
  return integerNamed(sign + base, model);
}

export function promoted(type: IntegerType): IntegerType {
  const { name, size, scalar, bitWidth, alignment } = type;
  if ((bitWidth ?? scalar.bits) < INT.scalar.bits) return INT;
  if (bitWidth === INT.scalar.bits) return scalar.signed ? INT : UNSIGNED;
  // Only a typedef has an alignment that is not that of the type's name.
  return { kind: 'integer', name, size, scalar, bitWidth, alignment: type.alias && size !== 8 ? undefined : alignment };
}

/** The usual arithmetic conversions. */
export function commonType(left: IntegerType, right: IntegerType): IntegerType {
  const [first, second] = [promoted(left), promoted(right)];
  const [low, high] = rankOf(first.name) < rankOf(second.name) ? [first, second] : [second, first];
  const type = high.bitWidth === undefined ? high : { ...high, bitWidth: undefined };
  if (low.size < high.size || low.scalar.signed || !high.scalar.signed) return type;
  return { ...type, name: `unsigned ${high.name}`, scalar: low.scalar };
}

export function sizeOfType(type: CType, at: Span): number {
  switch (type.kind) {
    case 'integer':
    case 'pointer':
      return type.size;
    case 'array':
      if (type.count) refuse(at, 'the length of this array must be a constant');
      return (type.length ?? refuse(at, 'the size of this array is not known')) * sizeOfType(type.of, at);
    case 'record':
      return type.layout(at).size;
    case 'opaque':
      return type.size ?? refuse(at, type.why);
    case 'function':
      return refuse(at, 'a function has no size');
    case 'void':
      // As in GCC, so that arithmetic on `void *` counts bytes.
      return 1;
  }
}

export function alignmentOf(type: CType, at: Span): number {
  if (type.alignment) return type.alignment;
  if (type.kind === 'array') return alignmentOf(type.of, at);
  return type.kind === 'record' ? type.layout(at).alignment : sizeOfType(type, at);
}

/** One of them may have been named before the struct was defined. */
export function isOneRecord(first: RecordType, second: RecordType, at: Span): boolean {
  return first.layout === second.layout || (first.name === second.name && first.layout(at) === second.layout(at));
}

/** Each file has a type of its own for a struct that they share. */
export function isSameRecord(first: RecordType, second: RecordType, at: Span): boolean {
  const shapeOf = ({ name, layout }: RecordType): string =>
    [
      name,
      layout(at).size,
      layout(at).members.map((member) => `${member.name} ${member.offset} ${member.firstBit}`),
    ].join();
  return first.layout === second.layout || shapeOf(first) === shapeOf(second);
}

/** Looks inside anonymous members too. */
export function memberOf(type: RecordType, name: string, at: Span): Member | undefined {
  for (const member of type.layout(at).members) {
    if (member.name === name) return member;
    const inner = member.name === undefined && member.type.kind === 'record' && memberOf(member.type, name, at);
    if (inner) return { ...inner, offset: member.offset + inner.offset };
  }
  return undefined;
}

/** How deep structs and arrays nest in it. */
export function depthOf(type: CType, at: Span): number {
  return type.kind === 'array' ? 1 + depthOf(type.of, at) : type.kind === 'record' ? type.layout(at).depth : 0;
}

export function refuseAsTooDeep(at: Span): never {
  return refuse(at, `a type that is nested over ${MAX_TYPE_DEPTH} deep is not supported`);
}

export function innermostElement(type: CType): CType {
  return type.kind === 'array' ? innermostElement(type.of) : type;
}

export function isUnsized(type: CType): boolean {
  return type.kind === 'array' && type.length === undefined && !type.count;
}

/** Whether a variable-length array is among what it is made from. */
export function isVariablyModified(type: CType): boolean {
  if (type.kind === 'array') return type.count !== undefined || isVariablyModified(type.of);
  return type.kind === 'pointer' && isVariablyModified(type.to);
}

export function hasFoldedLength(type: CType): boolean {
  if (type.kind === 'array') return type.isFolded === true || hasFoldedLength(type.of);
  return type.kind === 'pointer' && hasFoldedLength(type.to);
}

export function hasVariableSize(type: CType): boolean {
  return type.kind === 'array' && (type.count !== undefined || hasVariableSize(type.of));
}

/** Adds those of `from`. An array's belong to its elements. */
export function qualified<T extends CType>(type: T, from: Pick<Qualified, 'isConst' | 'isVolatile'>): T {
  if (!from.isConst && !from.isVolatile) return type;
  if (type.kind === 'array') return { ...type, of: qualified(type.of, from) };
  return { ...type, ...(from.isConst && { isConst: true }), ...(from.isVolatile && { isVolatile: true }) };
}

export function unqualified<T extends CType>(type: T): T {
  if (type.kind === 'array') return { ...type, of: unqualified(type.of) };
  return type.isConst || type.isVolatile ? { ...type, isConst: false, isVolatile: false, alias: undefined } : type;
}

export function isReadOnly(type: CType): boolean {
  return type.isConst === true || (type.kind === 'array' && isReadOnly(type.of));
}

/** Declares `name` in C, without qualifiers. */
export function spell(type: CType, name = ''): string {
  const after = (specifier: string): string => `${specifier} ${name}`.trim();
  if (type.alias) return after(type.alias);
  const grouped = name.startsWith('*') ? `(${name})` : name;
  switch (type.kind) {
    case 'pointer':
      return spell(type.to, `*${name}`);
    case 'array':
      return spell(type.of, `${grouped}[${type.length ?? ''}]`);
    case 'function':
      return spell(type.result, `${grouped}()`);
    case 'void':
      return after('void');
    default:
      return after(type.name);
  }
}
