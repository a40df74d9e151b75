// Collects the JavaScript of one function. Only numbers and our own names go into it, never the program's text.
// It numbers values within each block, since most of this code is never run often enough for V8 to optimise it.
import type { ScalarType } from '../../ir/types';
import { isPointer } from '../../ir/types';
import { memoize } from '../../support/lookup';
import { extended, isLong, isWide, longWords, wordsOf, type Words } from './arithmetic';

/** A value in each of the runs that the code takes side by side. */
export interface Operand {
  readonly type: ScalarType;
  readonly runs: readonly Words[];
}

/** A slot of `Registers`. */
export interface Slot {
  readonly offset: number | string;
  readonly isInFrame?: boolean;
}

export class Writer {
  readonly lines: string[] = [];
  /** Hands the run back to the machine, at the last point since which nothing has changed. */
  bailOut = '';
  private names = 0;
  /** Names for the slots and the computations whose values the current block has at hand. */
  private readonly known = new Map<string, string>();

  constructor(readonly runs: number) {}

  readonly bind = (expression: string): string => {
    const name = `t${this.names++}`;
    this.lines.push(`const ${name}=${expression};`);
    return name;
  };

  /** Like `bind`, for an expression whose value cannot change, or a slot. */
  readonly bindOnce = (expression: string): string => memoize(this.known, expression, () => this.bind(expression));

  openBlock(label: number): void {
    this.known.clear();
    this.emit(`case ${label}:{`);
  }

  each<T>(make: (run: number) => T): T[] {
    return Array.from({ length: this.runs }, (_, run) => make(run));
  }

  emit(line: string): void {
    this.lines.push(line);
  }

  bailOutIf(condition: string): void {
    this.lines.push(`if(${condition})${this.bailOut}`);
  }

  /** For what an observer sees. Given the instruction, the runs go on if it is allowed to differ. */
  requireAlike({ type, runs: [first, second] }: Operand, pc?: number): void {
    if (this.runs === 1 || first.constant !== undefined) return;
    const tests = [`${first.low}!==${second.low}`];
    if (isWide(type)) tests.push(`${first.high}!==${second.high}`);
    if (isLong(type)) tests.push(...[2, 3].map((at) => `${wordsOf(first, type)[at]}!==${wordsOf(second, type)[at]}`));
    if (isPointer(type)) tests.push(`keyIn(${first.block})!==keyIn(${second.block})`);
    this.bailOutIf(`(${tests.join('||')})${pc === undefined ? '' : `&&!state.mayDiffer(instructions[${pc}])`}`);
  }

  read(slot: Slot, type: ScalarType, run: number): Words {
    const { low, high, upper, block } = this.cellsOf(slot, run);
    if (isLong(type)) return longWords([low, high, ...upper].map(this.bindOnce));
    if (!isWide(type)) return extended(this.bindOnce(low), type);
    return {
      low: this.bindOnce(low),
      high: this.bindOnce(high),
      block: isPointer(type) ? this.bindOnce(block) : undefined,
    };
  }

  write(slot: Slot, { type, runs }: Operand): void {
    runs.forEach((value, run) => {
      const { low, high, upper, block } = this.cellsOf(slot, run);
      this.assign(low, value.low);
      if (isWide(type)) this.assign(high, value.high);
      if (isLong(type)) upper.forEach((word, at) => this.assign(word, wordsOf(value, type)[2 + at]));
      if (isPointer(type)) this.assign(block, `${value.block}`);
    });
  }

  private assign(cell: string, value: string): void {
    this.emit(`${cell}=${value};`);
    this.known.set(cell, value);
  }

  private cellsOf({ offset, isInFrame }: Slot, run: number): Required<Omit<Words, 'constant'>> {
    const index = (scale: number, add: number): string =>
      typeof offset === 'number'
        ? String((offset * this.runs + run) * scale + add)
        : `((${offset})*${this.runs}+${run})*${scale}+${add}`;
    const [wordBase, blockBase] = isInFrame ? ['wordBase+', 'blockBase+'] : ['', ''];
    return {
      low: `words[${wordBase}${index(2, 0)}]`,
      high: `words[${wordBase}${index(2, 1)}]`,
      upper: [0, 1].map((word) => `uppers[${wordBase}${index(2, word)}]`),
      block: `blocks[${blockBase}${index(1, 0)}]`,
    };
  }
}
