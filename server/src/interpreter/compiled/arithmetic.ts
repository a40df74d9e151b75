// Writes the operators of `ir/operators.ts` as JavaScript on 32-bit words, which needs no allocation.
import { isComparison, type BinaryOperator, type Comparison, type UnaryOperator } from '../../ir/expression';
import { isShift } from '../../ir/operators';
import { isBool, isPointer, type ScalarType } from '../../ir/types';
import { LongArithmetic } from './long-arithmetic';

/** Source text for the parts of a value. Each word is a signed 32-bit integer, whatever the type's sign. */
export interface Words {
  readonly low: string;
  /** For a type of up to 32 bits, the extension of `low`. */
  readonly high: string;
  /** The third and fourth words. Present for a long integer, unless it is a `constant`. */
  readonly upper?: readonly string[];
  /** The block that a pointer is in. */
  readonly block?: string;
  readonly constant?: bigint;
}

/** Evaluates an expression once, and gives a name for its value. */
export type Bind = (expression: string) => string;

export function isWide(type: ScalarType): boolean {
  return type.bits > 32 || isPointer(type);
}

export function isLong({ bits }: ScalarType): boolean {
  return bits > 64;
}

/** All four, the least significant first. */
export function wordsOf({ low, high, upper, constant }: Words, { signed }: ScalarType): string[] {
  if (constant !== undefined) return [0n, 32n, 64n, 96n].map((shift) => `(${BigInt.asIntN(32, constant >> shift)})`);
  const fill = signed ? `(${high}>>31)` : '0';
  return [low, high, ...(upper ?? [fill, fill])];
}

export function longWords([low, high, ...upper]: readonly string[]): Words {
  return { low, high, upper };
}

export function constantWords(constant: bigint): Words {
  return { low: `(${BigInt.asIntN(32, constant)})`, high: `(${BigInt.asIntN(32, constant >> 32n)})`, constant };
}

/** For a word that is already in the range of its type. */
export function extended(low: string, { signed }: ScalarType): Words {
  return { low, high: signed ? `(${low}>>31)` : '0' };
}

export class Arithmetic {
  private readonly long: LongArithmetic;

  constructor(private readonly bind: Bind) {
    this.long = new LongArithmetic(bind);
  }

  /** Keeps the low bits of an integer. */
  narrow(expression: string, type: ScalarType): Words {
    const spare = 32 - type.bits;
    const wrapped = spare === 0 ? '|0' : type.signed ? `<<${spare}>>${spare}` : `&${2 ** type.bits - 1}`;
    return extended(this.bind(`(${expression})${wrapped}`), type);
  }

  wide(low: string, high: string): Words {
    return { low: this.bind(low), high: this.bind(high) };
  }

  truth(condition: string): Words {
    return { low: this.bind(`${condition}?1:0`), high: '0' };
  }

  /** Keeps as many of the words as the type has. */
  fromWords(words: readonly string[], type: ScalarType): Words {
    if (isLong(type)) return longWords(words.map(this.bind));
    return isWide(type) ? this.wide(words[0], words[1]) : this.narrow(words[0], type);
  }

  convert(value: Words, from: ScalarType, to: ScalarType): Words {
    const { low, high } = value;
    if (isBool(to)) return this.truth(`(${(isLong(from) ? wordsOf(value, from) : [low, high]).join('|')})!==0`);
    if (isLong(to)) return longWords(wordsOf(value, from));
    if (isWide(to)) return { low, high };
    const fits = to.bits === 32 || (from.bits < to.bits && (to.signed || !from.signed));
    return fits ? extended(low, to) : this.narrow(low, to);
  }

  unary(operator: UnaryOperator, value: Words, type: ScalarType): Words {
    if (operator === '-') return this.binary('-', constantWords(0n), value, type);
    return this.fromWords(
      wordsOf(value, type).map((word) => `~${word}`),
      type,
    );
  }

  /** The type is that of the left operand. The caller rules out a zero divisor. */
  binary(operator: BinaryOperator, left: Words, right: Words, type: ScalarType, rightType = type): Words {
    if (isLong(type)) {
      const [first, second] = [wordsOf(left, type), wordsOf(right, rightType)];
      if (isComparison(operator)) return this.truth(this.long.comparison(operator, first, second, type.signed));
      const count = isShift(operator) ? right.constant : undefined;
      return longWords(this.long.binary(operator, first, second, type.signed, count));
    }
    if (isLong(rightType)) {
      // Only a shift count can be, and any of its upper words makes it too large.
      const [low, ...rest] = wordsOf(right, rightType);
      return this.binary(operator, left, { low, high: `(${rest.join('|')})` }, type);
    }
    if (isComparison(operator)) return this.truth(comparison(operator, left, right, type));
    if (operator === '<<' || operator === '>>') return this.shift(operator, left, right, type);
    const [a, b] = [left.low, right.low];
    if (!isWide(type)) {
      if (operator === '*') return this.narrow(`imul(${a},${b})`, type);
      const isUnsigned = !type.signed && (operator === '/' || operator === '%');
      return this.narrow(isUnsigned ? `(${a}>>>0)${operator}(${b}>>>0)` : `${a}${operator}${b}`, type);
    }
    const [c, d] = [left.high, right.high];
    switch (operator) {
      case '+': {
        const low = this.bind(`${a}+${b}|0`);
        return { low, high: this.bind(`${c}+${d}+((${a}&${b}|(${a}|${b})&~${low})>>>31)|0`) };
      }
      case '-': {
        const low = this.bind(`${a}-${b}|0`);
        return { low, high: this.bind(`${c}-${d}-((~${a}&${b}|~(${a}^${b})&${low})>>>31)|0`) };
      }
      case '*': {
        const { constant = 0n } = right;
        if (constant > 0n && (constant & (constant - 1n)) === 0n)
          return this.shift('<<', left, constantWords(BigInt(constant.toString(2).length - 1)), type);
        return this.wide(`imul(${a},${b})`, `productHigh(${a},${c},${b},${d})`);
      }
      case '/':
      case '%': {
        const result = this.bind(`join(${a},${c},${type.signed})${operator}join(${b},${d},${type.signed})`);
        return this.wide(`lowOf(${result})`, `highOf(${result})`);
      }
      default:
        return this.wide(`${a}${operator}${b}`, `${c}${operator}${d}`);
    }
  }

  /** A narrow value is shifted as its extension is, since JavaScript takes a count modulo 32. */
  private shift(operator: '<<' | '>>', { low, high }: Words, count: Words, type: ScalarType): Words {
    const fill = type.signed ? `(${high}>>31)` : '0';
    const result = (first: string, second: string): Words =>
      isWide(type) ? this.wide(first, second) : this.narrow(first, type);
    const { constant } = count;
    if (constant !== undefined && constant > 0n && constant < 32n) {
      const rest = 32n - constant;
      if (!isWide(type) && operator === '>>')
        return extended(this.bind(`${low}${type.signed ? '>>' : '>>>'}${constant}`), type);
      return operator === '<<'
        ? result(`${low}<<${constant}`, `${high}<<${constant}|${low}>>>${rest}`)
        : result(`${low}>>>${constant}|${high}<<${rest}`, `${high}>>>${constant}|${fill}<<${rest}`);
    }
    const by = this.bind(`${count.high}===0&&${count.low}>>>0<64?${count.low}:64`);
    return operator === '<<'
      ? result(`shiftLeft(${low},0,${by})`, `shiftLeft(${high},${low},${by})`)
      : result(`shiftRight(${low},${high},${fill},${by})`, `shiftRight(${high},${fill},${fill},${by})`);
  }
}

function comparison(operator: Comparison, left: Words, right: Words, type: ScalarType): string {
  if (operator === '==' || operator === '!=')
    return `(${left.low}^${right.low}${isWide(type) ? `|${left.high}^${right.high}` : ''})${operator}=0`;
  const order = (a: string, b: string, signed: boolean): string =>
    signed ? `${a}${operator}${b}` : `${a}>>>0${operator}${b}>>>0`;
  if (!isWide(type)) return order(left.low, right.low, type.signed);
  return `(${left.high}===${right.high}?${order(left.low, right.low, false)}:${order(left.high, right.high, type.signed)})`;
}
