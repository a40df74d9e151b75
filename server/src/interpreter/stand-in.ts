// The function that a run takes for an `opaque` one: a hash of its name and operands, in two lanes of 32 bits that
// MurmurHash3's finaliser mixes. Compiled code hashes the same words.
import type { Opaque } from '../ir/opaque';
import { wrap, type ScalarType } from '../ir/types';

export function mix(state: number, word: number): number {
  let hash = ((state ^ word) + 0x3c6ef372) | 0;
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}

export function seedOf(name: string): number {
  return Buffer.from(name).reduce(mix, 0);
}

export function wordsIn({ bits }: ScalarType): number {
  return Math.ceil(bits / 32);
}

/** Over numbers, or over the source text for them. */
export function hashed<W>(seed: W, words: readonly W[], count: number, step: (state: W, word: W) => W): W[] {
  let [first, second] = [seed, seed];
  const absorb = (word: W): W => {
    first = step(first, word);
    return (second = step(second, first));
  };
  words.forEach(absorb);
  return Array.from({ length: count }, () => absorb(second));
}

export function standIn({ name, operands, target: { type } }: Opaque, values: readonly bigint[]): bigint {
  const words = values.flatMap((value, position) =>
    Array.from({ length: wordsIn(operands[position].type) }, (_, at) =>
      Number(BigInt.asIntN(32, value >> BigInt(32 * at))),
    ),
  );
  const result = hashed(seedOf(name), words, wordsIn(type), mix);
  return wrap(
    result.reduceRight((high, word) => (high << 32n) | BigInt(word >>> 0), 0n),
    type,
  );
}
