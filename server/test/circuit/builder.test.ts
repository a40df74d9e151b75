import assert from 'node:assert/strict';
import fc from 'fast-check';
import { CircuitBuilder } from '../../src/engines/circuit/builder';
import { applyBinary, applyUnary, convertValue } from '../../src/ir/operators';
import { wrap } from '../../src/ir/types';

const TYPES = [false, true].map((signed) => ({ name: signed ? 'i5' : 'u5', bits: 5, signed }));

function valueAt(gate, x: bigint) {
  const { operation, operands, type } = gate;
  const [first, second] = operands.map((operand) => valueAt(operand, x));
  const value = {
    constant: () => operation.value,
    input: () => x,
    not: () => applyUnary('~', first, type),
    convert: () => convertValue(first, type),
    binary: () => applyBinary(operation.operator, first, second, operands[0].type, operands[1].type),
  }[operation.kind]();
  assert.ok(gate.max === undefined || (value >= 0n && value <= gate.max), 'a bound does not hold');
  return value;
}

describe('the circuit builder', () => {
  const link = fc.tuple(
    fc.constantFrom('+', '-', '*', '^', '&', '|', '/', '%', '<<', '>>', '^<<', '^>>', '~', 'convert'),
    fc.bigInt(0n, 31n),
  );
  const test = fc.tuple(fc.constantFrom('==', '!=', '<', '<=', '>', '>='), fc.bigInt(0n, 31n));

  it('keeps the value and the bounds of a chain of operations, whatever it simplifies', () => {
    const property = fc.property(
      fc.constantFrom(...TYPES),
      fc.array(link, { maxLength: 4 }),
      test,
      (start, links, last) => {
        const builder = new CircuitBuilder();
        const inputs = Array.from({ length: 32 }, (_, x) => wrap(BigInt(x), start));
        let gate = builder.input({ name: 'x', type: start, scope: 'global' }, 0);
        let values = inputs;
        for (const [operator, number] of [...links, last]) {
          const { type } = gate;
          const other = TYPES.find((each) => each !== type);
          const constant = wrap(number || ('/%'.includes(operator) ? 1n : 0n), type);
          const withConstant = (name) => builder.binary(name, gate, builder.constant(constant, type));
          const exact = (name, value) => applyBinary(name, value, constant, type, type);
          if (operator === '~') [gate, values] = [builder.not(gate), values.map((value) => wrap(~value, type))];
          else if (operator === 'convert')
            [gate, values] = [builder.convert(gate, other), values.map((value) => wrap(value, other))];
          else if (operator.length === 3) {
            const shift = operator.slice(1);
            [gate, values] = [
              builder.binary('^', withConstant(shift), gate),
              values.map((value) => value ^ exact(shift, value)),
            ];
          } else [gate, values] = [withConstant(operator), values.map((value) => exact(operator, value))];
          assert.deepEqual(
            inputs.map((x) => valueAt(gate, x)),
            values,
          );
        }
      },
    );
    fc.assert(property, { seed: 1, numRuns: 4000 });
  });
});
