// Holds abstract interpretation to the variants: it may clear no object in which they find a secret.
import assert from 'node:assert/strict';
import { unerasedObjects } from '../../src/engines/abstract/erasure';
import { verify } from '../../src/verify/verify';
import { LIMITS } from '../support/check';
import { checked } from './erase-cases';
import { compileC } from './front-end';

const COUNT = Number(process.env.TWINRUN_ERASE_FUNCTIONS ?? 2);
const FIRST = Number(process.env.TWINRUN_SEED ?? 1);
const HELPERS = `static void put(uint8_t *p, uint8_t x) { *p = x; }
static void scratch(uint8_t *out, uint8_t x, uint8_t how) {
  uint8_t t[1] = { x };
  *out ^= t[0];
  if (how == 1) wipe(t, 1);
  if (how == 2) clear(t, 1);
}`;

function generate(seed: number) {
  let state = Math.imul(seed, 0x9e3779b1);
  const pick = <T>(...options: T[]) => {
    state = (Math.imul(state, 1103515245) + 12345) >>> 0;
    return options[(state >>> 12) % options.length];
  };
  const isHeap = pick(false, false, true);
  const leave = isHeap ? '{ free(b); return; }' : 'return;';
  const value = () => pick('0', '0', '1', 'l', 'h');
  const index = () => pick('0', '1', '0', '1', 'l & 1', 'h & 1');
  // A read under secret control is left out: it makes a public store count in one run alone.
  const statement = (depth: number): string =>
    pick(
      () => `b[${index()}] = ${value()};`,
      () => `put(b + (${index()}), ${value()});`,
      () => `((volatile uint8_t *)b)[${index()}] = ${value()};`,
      () => pick('memset(b, 0, 2);', 'clear(b, 2);', 'wipe(b, 2);', 'explicit_bzero(b, 2);'),
      () => `scratch(out, ${value()}, ${pick(0, 1, 1, 2)});`,
      () => (depth > 0 ? pick(leave, 'wipe(b, 2);') : pick('out[0] ^= b[0];', 'fence(b);')),
      ...(depth > 1 ? [] : [0, 1]).map(
        () => () => `if (${pick('h & 2', 'h & 2', 'l & 2')}) { ${block(depth + 1)} } else { ${block(depth + 1)} }`,
      ),
    )();
  const block = (depth: number) =>
    Array.from({ length: pick(0, 1, 2) + Number(depth === 0) }, () => statement(depth)).join(' ');
  const start = isHeap ? 'uint8_t *b = malloc(2); if (!b) return;' : 'uint8_t b[2];';
  return `${start} ${pick('', 'wipe(b, 2);')} ${block(0)} ${pick('', 'wipe(b, 2);', 'memset(b, 0, 2);')} ${leave}`;
}

describe('erase, on generated functions', () => {
  it('clears abstractly only what the variants prove', function () {
    this.timeout(0);
    for (let seed = FIRST; seed < FIRST + COUNT; seed++) {
      const body = generate(seed);
      const { program } = compileC(checked(body, HELPERS));
      const suspects = unerasedObjects(program);
      const cleared = new Map([...program.erased].filter(([object]) => !suspects.includes(object)));
      const { verdict, leaks } = verify({ ...program, erased: cleared }, { ...LIMITS, tuning: { abstract: false } });
      assert.equal(verdict, 'secure', `seed ${seed}: ${body}\n${leaks[0]?.message}`);
    }
  });
});
