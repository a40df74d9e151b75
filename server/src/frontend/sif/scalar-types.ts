import type { Variable } from '../../ir/expression';
import { BOOL, type ScalarType } from '../../ir/types';

/** The type of something that has already earned an error. It agrees with every type, so errors do not cascade. */
export const UNKNOWN: ScalarType = { name: '?', bits: 64, signed: true };

export const I64: ScalarType = { name: 'i64', bits: 64, signed: true };

/** Narrowest first, unsigned before signed. */
export const SIZED_TYPES: readonly ScalarType[] = [
  ...[8, 16, 32, 64].map((bits) => ({ name: `u${bits}`, bits, signed: false })),
  ...[8, 16, 32].map((bits) => ({ name: `i${bits}`, bits, signed: true })),
  I64,
];

const FIXED_TYPES = new Map([BOOL, ...SIZED_TYPES].map((type) => [type.name, type]));
const intByWidth: ScalarType[] = [];

export const TYPE_NAMES: readonly string[] = ['int', ...FIXED_TYPES.keys()];

export function intType(width: number): ScalarType {
  return (intByWidth[width] ??= { name: 'int', bits: width, signed: false });
}

export function typeNamed(name: string, width: number): ScalarType {
  return name === 'int' ? intType(width) : (FIXED_TYPES.get(name) ?? UNKNOWN);
}

export function agree(first: ScalarType, second: ScalarType): boolean {
  return first === second || first === UNKNOWN || second === UNKNOWN;
}

export function typeText({ type, length }: Variable): string {
  return length === undefined ? type.name : `${type.name}[${length}]`;
}
