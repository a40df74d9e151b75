import { describeBits } from './bits';
import type { Leak } from './leak';

/** What the terminal and the editor say of a leak beside its message. */
export function remarksOn({ bits, replayed }: Pick<Leak, 'bits' | 'replayed'>): string[] {
  return [
    ...(bits === undefined ? [] : [describeBits(bits)]),
    ...(replayed ? [] : ['found by the model checker, but too long to replay step by step']),
  ];
}
