import type { Leak } from '../../verify/result';

const SMALLEST_SHOWN_BITS = 0.01;

/** What the terminal and the editor say of a leak beside its message. */
export function remarksOn({ bits, replayed }: Pick<Leak, 'bits' | 'replayed'>): string[] {
  return [
    ...(bits === undefined ? [] : [`leaks ${formatBits(bits)} for these public inputs`]),
    ...(replayed ? [] : ['found by the model checker, but too long to replay step by step']),
  ];
}

function formatBits(bits: number): string {
  const rounded = Math.max(SMALLEST_SHOWN_BITS, Number(bits.toFixed(2)));
  return `${rounded} ${rounded === 1 ? 'bit' : 'bits'}`;
}
