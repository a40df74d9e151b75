/** A value is the number it stands for: negative only in a signed type, and 0 or 1 in a bool. */
export interface ScalarType {
  readonly name: string;
  readonly bits: number;
  readonly signed: boolean;
}

export const BOOL: ScalarType = { name: 'bool', bits: 1, signed: false };

export const U8 = unsignedType(8);
export const U64 = unsignedType(64);

/** A place in an object, in bytes. */
export const OFFSET: ScalarType = { name: 'i64', bits: 64, signed: true };

/** An object and an `OFFSET`. Its bits are those that it takes up in memory. */
export const POINTER: ScalarType = { name: 'pointer', bits: 64, signed: false };

/** How a pointer lies in memory on a 32-bit machine. Its offset is extended by its sign when it is loaded. */
export const NARROW_POINTER: ScalarType = { ...POINTER, bits: 32 };

/** How the offset of a pointer of this type lies in memory. */
export function offsetType({ bits }: ScalarType): ScalarType {
  return bits === OFFSET.bits ? OFFSET : signedType(bits);
}

export function unsignedType(bits: number): ScalarType {
  return { name: `u${bits}`, bits, signed: false };
}

export function signedType(bits: number): ScalarType {
  return { name: `i${bits}`, bits, signed: true };
}

export function isPointer(type: ScalarType): boolean {
  return type.name === POINTER.name;
}

/** How much memory a value takes. */
export function bytesOf(type: ScalarType): number {
  return Math.ceil(type.bits / 8);
}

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

/** Little-endian. */
export function readBytes(bytes: Uint8Array, offset: number, type: ScalarType): bigint {
  let value = 0n;
  for (let end = offset + bytesOf(type); end > offset;) {
    let word = 0;
    for (const first = Math.max(offset, end - 4); end > first;) word = word * 256 + bytes[--end];
    value = (value << 32n) | BigInt(word);
  }
  return wrap(value, type);
}
