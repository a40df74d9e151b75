import type { Span } from '../../../support/source';
import { BOOL, type ScalarType } from '../../../ir/types';
import { notParsed, refuse, type Reason } from '../refusal';

/** Types are walked by recursion. C itself promises 63 levels of structs, and 12 of declarators. */
export const MAX_TYPE_DEPTH = 256;

interface Qualified {
  readonly isConst?: boolean;
  /** The typedef that it was named by. */
  readonly alias?: string;
}

export interface IntegerType extends Qualified {
  readonly kind: 'integer';
  readonly name: string;
  readonly scalar: ScalarType;
  readonly size: number;
}

export interface PointerType extends Qualified {
  readonly kind: 'pointer';
  readonly to: CType;
}

export interface ArrayType extends Qualified {
  readonly kind: 'array';
  readonly of: CType;
  readonly length?: number;
}

export interface Member {
  /** Absent for an anonymous struct or union. */
  readonly name?: string;
  readonly type: CType;
  readonly offset: number;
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

export interface FunctionType extends Qualified {
  readonly kind: 'function';
  readonly result: CType;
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
export const CHAR = integer('char', 1, true);
export const BYTE = integer('unsigned char', 1, false);
export const INT = integer('int', 4, true);
export const UNSIGNED = integer('unsigned int', 4, false);
export const LONG = integer('long', 8, true);
export const SIZE = integer('unsigned long', 8, false);
export const POINTER_SIZE = 8;
const SHORT = integer('unsigned short', 2, false);

export function unsignedOfSize(size: number): IntegerType {
  return size === 1 ? BYTE : size === 2 ? SHORT : size === 4 ? UNSIGNED : SIZE;
}

export function pointerTo(to: CType): PointerType {
  return { kind: 'pointer', to };
}

/** The keywords that go together, in alphabetical order. */
const SPECIFIERS =
  /^(?:void |_Bool |(?:_Complex )?(?:float |double (?:long )?)?|(?:__int128 |char |(?:int )?(?:short |(?:long ){0,2}))(?:(?:un)?signed )?)$/;

/** The type that keywords such as `unsigned long int` name. */
export function typeOfKeywords(name: string, at: Span): CType {
  const keywords = name.split(' ');
  if (!SPECIFIERS.test(`${keywords.toSorted().join(' ')} `)) refuse(at, notParsed(`the type '${name}'`));
  const has = (keyword: string): boolean => keywords.includes(keyword);
  if (has('void')) return VOID;
  if (has('_Bool')) return BOOLEAN;
  if (has('__int128')) return { kind: 'opaque', name, why: '128-bit integers are not supported', size: 16 };
  if (has('float') || has('double') || has('_Complex')) {
    const size = has('_Complex') ? undefined : has('float') ? 4 : has('long') ? 16 : 8;
    return { kind: 'opaque', name, why: 'floating point is not supported', size };
  }
  return integer(name, has('char') ? 1 : has('short') ? 2 : has('long') ? 8 : 4, !has('unsigned'));
}

export function promoted(type: IntegerType): IntegerType {
  if (type.size < INT.size) return INT;
  return type.scalar.signed ? (type.size === INT.size ? INT : LONG) : unsignedOfSize(type.size);
}

/** The usual arithmetic conversions. */
export function commonType(left: IntegerType, right: IntegerType): IntegerType {
  const [first, second] = [promoted(left), promoted(right)];
  if (first.size !== second.size) return first.size > second.size ? first : second;
  return first.scalar.signed ? second : first;
}

export function sizeOfType(type: CType, at: Span): number {
  switch (type.kind) {
    case 'integer':
      return type.size;
    case 'pointer':
      return POINTER_SIZE;
    case 'array':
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
  if (type.kind === 'array') return alignmentOf(type.of, at);
  return type.kind === 'record' ? type.layout(at).alignment : sizeOfType(type, at);
}

/** Each file has a type of its own for a struct that they share. */
export function isSameRecord(first: RecordType, second: RecordType, at: Span): boolean {
  const shapeOf = ({ name, layout }: RecordType): string =>
    [name, layout(at).size, layout(at).members.map((member) => `${member.name} ${member.offset}`)].join();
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
  return type.kind === 'array' && type.length === undefined;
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
