// Bit-blasts the operators on words of BDDs: a ripple-carry adder, shift-and-add multiplication, restoring division and
// a barrel shifter.
import { FALSE, not, TRUE, type Bdd, type BddManager } from '../bdd/manager';
import type { BinaryOperator } from '../../ir/expression';
import { anyOf, constantWord, equal, isConstant, select, type Word } from './word';

/** Each operator as a circuit. A quotient or remainder by zero has some value, which no rule uses. */
export function operate(bdd: BddManager, operator: BinaryOperator, left: Word, right: Word, signed: boolean): Word {
  switch (operator) {
    case '+':
      return add(bdd, left, right, FALSE);
    case '-':
      return add(bdd, left, right.map(not), TRUE);
    case '*':
      return isConstant(left) ? multiply(bdd, right, left) : multiply(bdd, left, right);
    case '/':
      return (signed ? divideSigned : divide)(bdd, left, right).quotient;
    case '%':
      return (signed ? divideSigned : divide)(bdd, left, right).remainder;
    case '<<':
      return shift(bdd, left, right, -1, FALSE);
    case '>>':
      return shift(bdd, left, right, 1, signed ? left[left.length - 1] : FALSE);
    case '&':
      return left.map((bit, index) => bdd.and(bit, right[index]));
    case '|':
      return left.map((bit, index) => bdd.or(bit, right[index]));
    case '^':
      return left.map((bit, index) => bdd.xor(bit, right[index]));
    case '==':
      return [equal(bdd, left, right)];
    case '!=':
      return [not(equal(bdd, left, right))];
    case '<':
      return [less(bdd, left, right, signed)];
    case '>':
      return [less(bdd, right, left, signed)];
    case '<=':
      return [not(less(bdd, right, left, signed))];
    case '>=':
      return [not(less(bdd, left, right, signed))];
  }
}

export function negate(bdd: BddManager, word: Word): Word {
  return add(bdd, word.map(not), constantWord(0n, word.length), TRUE);
}

function add(bdd: BddManager, left: Word, right: Word, carryIn: Bdd): Word {
  let carry = carryIn;
  return left.map((bit, index) => {
    const differ = bdd.xor(bit, right[index]);
    const sum = bdd.xor(differ, carry);
    if (index + 1 < left.length) carry = bdd.ite(differ, carry, bit);
    return sum;
  });
}

function less(bdd: BddManager, left: Word, right: Word, signed: boolean): Bdd {
  return left.reduce((below, bit, index) => {
    const isSign = signed && index === left.length - 1;
    return bdd.ite(bdd.xor(bit, right[index]), isSign ? bit : right[index], below);
  }, FALSE);
}

function multiply(bdd: BddManager, left: Word, right: Word): Word {
  return right.reduce(
    (sum, bit, places) => {
      if (bit === FALSE) return sum;
      const shifted = left.map((_, index) => (index < places ? FALSE : bdd.and(bit, left[index - places])));
      return add(bdd, sum, shifted, FALSE);
    },
    constantWord(0n, left.length),
  );
}

interface Division {
  readonly quotient: Word;
  readonly remainder: Word;
}

/** Long division. The running remainder has a spare bit, so that doubling it cannot overflow. */
function divide(bdd: BddManager, dividend: Word, divisor: Word): Division {
  const wideDivisor = [...divisor, FALSE];
  const quotient = new Array<Bdd>(dividend.length);
  let remainder = constantWord(0n, dividend.length);
  for (let index = dividend.length - 1; index >= 0; index--) {
    const doubled = [dividend[index], ...remainder];
    quotient[index] = not(less(bdd, doubled, wideDivisor, false));
    const taken = divisor.map((bit) => not(bdd.and(bit, quotient[index])));
    remainder = add(bdd, doubled.slice(0, -1), taken, TRUE);
  }
  return { quotient, remainder };
}

function divideSigned(bdd: BddManager, dividend: Word, divisor: Word): Division {
  const negateIf = (condition: Bdd, word: Word): Word => select(bdd, condition, negate(bdd, word), word);
  const [dividendSign, divisorSign] = [dividend[dividend.length - 1], divisor[divisor.length - 1]];
  const { quotient, remainder } = divide(bdd, negateIf(dividendSign, dividend), negateIf(divisorSign, divisor));
  return {
    quotient: negateIf(bdd.xor(dividendSign, divisorSign), quotient),
    remainder: negateIf(dividendSign, remainder),
  };
}

/** A barrel shifter: bit i of the result comes from bit i + direction × count. */
function shift(bdd: BddManager, word: Word, count: Word, direction: 1 | -1, fill: Bdd): Word {
  const stages = bitsToCount(word.length);
  const shifted = count.slice(0, stages).reduce((current, bit, stage) => {
    const moved = current.map((_, index) => current[index + direction * 2 ** stage] ?? fill);
    return select(bdd, bit, moved, current);
  }, word);
  return select(
    bdd,
    anyOf(bdd, count.slice(stages)),
    word.map(() => fill),
    shifted,
  );
}

/** How many bits tell `count` things apart. */
export function bitsToCount(count: number): number {
  return 32 - Math.clz32(count - 1);
}
