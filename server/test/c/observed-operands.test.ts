import assert from 'node:assert/strict';
import { MODES } from '../../src/verify/result';
import { assertAnswer, compileC } from './front-end';

const checked = (clause: string, body: string) => `// twinrun: property ct; ${clause}; high h; low l, t[4]
unsigned f(uint8_t h, uint8_t l, const unsigned *t) {
  uint8_t r = l;
  ${body}
  return r;
}`;

describe('observe multiplication and observe shifts', () => {
  const everything = `r = l * h; // here
  r *= 3; // here
  __builtin_mul_overflow(h, l, &r); // here
  r = h << (l & 7);
  r = l >> (h & 31); // here
  r <<= h & 7; // here
  r = __builtin_rotateleft8(l, h); // here`;

  it('make each place a leak of its own', () => {
    const { leaks } = assertAnswer('insecure', checked('observe multiplication, shifts', everything));
    assert.deepEqual(
      leaks.map(({ message }) => /decides (.*), which low/.exec(message)[1]),
      [...Array(3).fill('an operand of a multiplication'), ...Array(3).fill('the count of a shift')],
    );
  });

  for (const mode of MODES)
    it(`hold in mode ${mode}`, () =>
      void assertAnswer('insecure', checked('observe multiplication', 'r = (h & 1) * 3; // here'), { mode }));

  it('see only their own operation', () => {
    assertAnswer('secure', checked('observe shifts', 'r = (h * h) << (l & 7);'));
    assertAnswer('secure', checked('observe multiplication', 'r = (l * l) << (h & 7);'));
  });

  it('see no scaling, no operand that is not evaluated, and none that cancels', () => {
    const body = 'r = (t + (h & 3)) - t; r += sizeof(h * h); r += (h ^ h) * l; r += 0 && h * l;';
    assertAnswer('secure', checked('observe multiplication; observe shifts', body));
  });

  it('are an error under another property, at the clause', () => {
    const [{ code, message, location }] = compileC('// twinrun: high h; observe shifts\nvoid f(int h) {}').diagnostics;
    assert.deepEqual([code, location.column], ['invalid-policy', 21]);
    assert.match(message, /'observe shifts' .* needs 'property ct', not ti/);
  });

  it('leave a level or an input of that name alone', () => {
    assertAnswer(
      'secure',
      '// twinrun: lattice observe < b; observe shifts, return\nint f(int shifts, int h) { return shifts; }',
    );
    assertAnswer('secure', '// twinrun: observe = 1; low return\nint f(int observe, int h) { return observe; }');
  });
});
