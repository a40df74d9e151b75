const SMALLEST_SHOWN_BITS = 0.01;

export function describeBits(bits: number): string {
  const rounded = Math.max(SMALLEST_SHOWN_BITS, Number(bits.toFixed(2)));
  return `leaks ${rounded} ${rounded === 1 ? 'bit' : 'bits'} for these public inputs`;
}
