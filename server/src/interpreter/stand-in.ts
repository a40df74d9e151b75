// The function that a run takes for an `opaque` one: a hash of its name and operands, in two lanes of 32 bits that
// MurmurHash3's finaliser mixes. Compiled code hashes the same words. The low word is often 0, so that tests get past a
// comparison with a result, which a real hash would never let them.
import type { Opaque } from '../ir/opaque';
import { wrap, type ScalarType } from '../ir/types';
import { memoize } from '../support/lookup';

const seeds = new WeakMap<Opaque, number>();

export function mix(state: number, word: number): number {
  let hash = ((state ^ word) + 0x3c6ef372) | 0;
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}

export function seedOf(statement: Opaque): number {
  return memoize(seeds, statement, () => Buffer.from(statement.name).reduce(mix, 0));
}

export function wordsIn({ bits }: ScalarType): number {
  return Math.ceil(bits / 32);
}

/** Clears the word for one `gate` in four. */
export function gated(word: number, gate: number): number {
  return (gate & 3) === 0 ? 0 : word;
}

/** Over numbers, or over the source text for them. */
export function hashed<W>(
  seed: W,
  words: readonly W[],
  count: number,
  steps: Record<'mix' | 'gated', (first: W, second: W) => W>,
): W[] {
  let [first, second] = [seed, seed];
  const absorb = (word: W): W => {
    first = steps.mix(first, word);
    return (second = steps.mix(second, first));
  };
  words.forEach(absorb);
  const gate = absorb(second);
  const result = [steps.gated(absorb(second), gate)];
  while (result.length < count) result.push(absorb(second));
  return result;
}

export function standIn(statement: Opaque, values: readonly bigint[]): bigint {
  const {
    operands,
    target: { type },
  } = statement;
  const words: number[] = [];
  values.forEach((value, position) => {
    for (let left = wordsIn(operands[position].type); left > 0; left--, value >>= 32n)
      words.push(Number(BigInt.asIntN(32, value)));
  });
  const result = hashed(seedOf(statement), words, wordsIn(type), { mix, gated });
  return wrap(
    result.reduceRight((high, word) => (high << 32n) | BigInt(word >>> 0), 0n),
    type,
  );
}
