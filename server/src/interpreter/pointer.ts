// A pointer's value in the interpreter: its offset in the low 64 bits, and its tag above every integer's bits.
// The low 16 bits of a tag are the object's number. The rest tell the object's instances apart.
const TAG_SHIFT = 128n;

export const FIRST_POINTER = 1n << TAG_SHIFT;
export const INSTANCE = 0x10000;

export function pointerOf(tag: number, offset: bigint): bigint {
  return (BigInt(tag) << TAG_SHIFT) | BigInt.asUintN(64, offset);
}

export function tagOf(pointer: bigint): number {
  return Number(pointer >> TAG_SHIFT);
}

export function objectIn(tag: number): number {
  return tag % INSTANCE;
}

export function offsetIn(pointer: bigint): bigint {
  return BigInt.asIntN(64, pointer);
}
