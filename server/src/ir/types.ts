/** A value is the number it stands for: negative only in a signed type, and 0 or 1 in a bool. */
export interface ScalarType {
  readonly name: string;
  readonly bits: number;
  readonly signed: boolean;
}

export const BOOL: ScalarType = { name: 'bool', bits: 1, signed: false };

export function isBool(type: ScalarType): boolean {
  return type.name === BOOL.name;
}

/** The value of `type` that has the same low bits as `value`. */
export function wrap(value: bigint, type: ScalarType): bigint {
  return type.signed ? BigInt.asIntN(type.bits, value) : BigInt.asUintN(type.bits, value);
}

export function fits(value: bigint, type: ScalarType): boolean {
  return wrap(value, type) === value;
}

export function formatValue(value: bigint, type: ScalarType): string {
  return isBool(type) ? String(value !== 0n) : String(value);
}
