import assert from 'node:assert/strict';
import fc from 'fast-check';
import { BddManager } from '../../src/engines/bdd/manager';
import { negate, operate } from '../../src/engines/symbolic/arithmetic';
import { constantWord, resize, valueOf } from '../../src/engines/symbolic/word';

const BIT = { name: 'bool', bits: 1, signed: false };

/** Written from the language's definition, apart from the interpreter's operators. */
function expected(operator, a: bigint, b: bigint, { bits, signed }) {
  const count = BigInt.asUintN(bits, b);
  const exact = {
    '+': () => a + b,
    '-': () => a - b,
    '*': () => a * b,
    '/': () => a / b,
    '%': () => a - (a / b) * b,
    '<<': () => (count >= bits ? 0n : a * 2n ** count),
    '>>': () => (count >= bits ? (a < 0n ? -1n : 0n) : a >> count),
    '&': () => a & b,
    '|': () => a | b,
    '^': () => a ^ b,
    '==': () => a === b,
    '!=': () => a !== b,
    '<': () => a < b,
    '<=': () => a <= b,
    '>': () => a > b,
    '>=': () => a >= b,
  }[operator]();
  return typeof exact === 'boolean' ? BigInt(exact) : (signed ? BigInt.asIntN : BigInt.asUintN)(bits, exact);
}

const COMPARISONS = ['==', '!=', '<', '<=', '>', '>='];
const OPERATORS = ['+', '-', '*', '/', '%', '<<', '>>', '&', '|', '^', ...COMPARISONS];

describe('bit-vector arithmetic', () => {
  for (const operator of OPERATORS) {
    const agrees = (result, a, b, type, isSet?) => {
      if (b === 0n && '/%'.includes(operator)) return;
      const actual = valueOf(result, COMPARISONS.includes(operator) ? BIT : type, isSet);
      assert.equal(actual, expected(operator, a, b, type), `${a} ${operator} ${b} at ${JSON.stringify(type)}`);
    };

    it(`${operator} agrees with BigInt on every pair of up to 5 bits`, () => {
      for (const type of [1, 2, 3, 4, 5].flatMap((bits) =>
        [false, true].map((signed) => ({ name: 't', bits, signed })),
      )) {
        const bdd = new BddManager({ variables: 2 * type.bits, maxNodes: 1e6 });
        const [left, right] = [0, 1].map((side) =>
          Array.from({ length: type.bits }, (_, bit) => bdd.variable(2 * bit + side)),
        );
        const result = operate(bdd, operator, left, right, type.signed);
        for (let assignment = 0; assignment < 4 ** type.bits; assignment++) {
          const isSet = (bit) => bdd.evaluate(bit, (variable) => ((assignment >> variable) & 1) === 1);
          agrees(result, valueOf(left, type, isSet), valueOf(right, type, isSet), type, isSet);
        }
      }
    });

    it(`${operator} agrees with BigInt at 64 bits`, () => {
      const bdd = new BddManager({ variables: 0, maxNodes: 10 });
      const value = fc.oneof(fc.bigInt(-70n, 70n), fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), fc.constant(-(2n ** 63n)));
      const property = fc.property(value, value, fc.boolean(), (a, b, signed) => {
        const type = { name: 't', bits: 64, signed };
        const [left, right] = [constantWord(a, 64), constantWord(b, 64)];
        agrees(operate(bdd, operator, left, right, signed), valueOf(left, type), valueOf(right, type), type);
      });
      fc.assert(property, { seed: 1, numRuns: 60 });
    });
  }

  it('negates, truncates and extends', () => {
    const bdd = new BddManager({ variables: 0, maxNodes: 10 });
    const u16 = { name: 'u16', bits: 16, signed: false };
    assert.equal(valueOf(negate(bdd, constantWord(5n, 16)), u16), 65531n);
    assert.equal(valueOf(resize(constantWord(-2n, 8), 16, true), u16), 65534n);
    assert.equal(valueOf(resize(constantWord(-2n, 8), 16, false), u16), 254n);
    assert.equal(valueOf(resize(constantWord(0x12345n, 32), 16, false), u16), 0x2345n);
  });
});
