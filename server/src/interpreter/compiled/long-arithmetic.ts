// Writes the operators on integers of 128 bits as JavaScript on four words, the least significant first.
import type { BinaryOperator, Comparison } from '../../ir/expression';

type Bind = (expression: string) => string;
type Quad = readonly string[];

const WORDS = 4;

export class LongArithmetic {
  constructor(private readonly bind: Bind) {}

  /** `count` is a shift's, if it is known. */
  binary(operator: BinaryOperator, left: Quad, right: Quad, signed: boolean, count?: bigint): Quad {
    const { bind } = this;
    switch (operator) {
      case '+':
        return this.carried(left.map((word, at) => [word, right[at]]));
      case '-':
        return this.carried(left.map((word, at) => [word, `~${right[at]}`, at === 0 ? '1' : '0']));
      case '*':
        return this.product(left, right);
      case '&':
      case '|':
      case '^':
        return left.map((word, at) => bind(`${word}${operator}${right[at]}`));
      default: {
        if (count !== undefined && count >= 0n && count < 32 * WORDS)
          return this.shifted(left, operator === '<<' ? -Number(count) : Number(count), signed);
        const result = bind(`applyLong('${operator}',${joined(left, signed)},${joined(right, signed)},${signed})`);
        return left.map((_, at) => bind(`lowOf(${result}>>${32 * at}n)`));
      }
    }
  }

  comparison(operator: Comparison, left: Quad, right: Quad, signed: boolean): string {
    if (operator === '==' || operator === '!=')
      return `(${left.map((word, at) => `${word}^${right[at]}`).join('|')})${operator}=0`;
    const order = (at: number): string =>
      signed && at === WORDS - 1 ? `${left[at]}${operator}${right[at]}` : `${left[at]}>>>0${operator}${right[at]}>>>0`;
    return [1, 2, 3].reduce((below, at) => `(${left[at]}===${right[at]}?${below}:${order(at)})`, order(0));
  }

  /** Long multiplication. The upper words of a widened unsigned operand are known to be 0, and cost nothing. */
  private product(left: Quad, right: Quad): Quad {
    const columns = left.map((): string[] => []);
    left.forEach((first, i) =>
      right.forEach((second, j) => {
        if (isZero(first) || isZero(second)) return;
        columns.at(i + j)?.push(`imul(${first},${second})`);
        columns.at(i + j + 1)?.push(`productHigh(${first},0,${second},0)`);
      }),
    );
    return this.carried(columns);
  }

  /** A double holds the sum of a few words exactly. */
  private carried(columns: readonly Quad[]): Quad {
    let carry = '0';
    return columns.map((terms) => {
      const sum = this.bind([carry, ...terms.map((term) => `(${term}>>>0)`)].join('+'));
      carry = `(${sum}*${2 ** -32}|0)`;
      return this.bind(`${sum}|0`);
    });
  }

  /** To the right, or to the left by a negative count. */
  private shifted(value: Quad, count: number, signed: boolean): Quad {
    const wordAt = (at: number): string =>
      at < 0 ? '0' : at < WORDS ? value[at] : signed ? `(${value[WORDS - 1]}>>31)` : '0';
    const [words, bits] = [count >> 5, count & 31];
    return value.map((_, at) =>
      bits === 0
        ? wordAt(at + words)
        : this.bind(`${wordAt(at + words)}>>>${bits}|${wordAt(at + words + 1)}<<${32 - bits}`),
    );
  }
}

function isZero(word: string): boolean {
  return word === '0' || word === '(0)';
}

function joined([first, second, third, fourth]: Quad, signed: boolean): string {
  return `(join(${third},${fourth},${signed})<<64n|join(${first},${second},false))`;
}
