import { NO_WORDS } from './memory';

/** Which variable is at which level. Only what has moved is stored, so the index order costs nothing. */
export class VariableOrder {
  /** Changes whenever the order does. */
  version = 0;
  private levels = NO_WORDS;
  /** One more than the variable, so that zero means "not moved" in both arrays. */
  private variables = NO_WORDS;

  levelOf(variable: number): number {
    return (variable < this.levels.length && this.levels[variable]) || variable + 1;
  }

  variableAt(level: number): number {
    return ((level <= this.variables.length && this.variables[level - 1]) || level) - 1;
  }

  /** Moves the variable at `from[i]` to `to[i]`. Both list the same levels. */
  permute(from: Int32Array, to: Int32Array, variableCount: number): void {
    if (this.levels.length < variableCount) {
      this.levels = extended(this.levels, variableCount);
      this.variables = extended(this.variables, variableCount);
    }
    const moved = from.map((level) => this.variableAt(level));
    for (let i = 0; i < moved.length; i++) {
      this.levels[moved[i]] = to[i];
      this.variables[to[i] - 1] = moved[i] + 1;
    }
    this.version++;
  }
}

function extended(words: Int32Array, length: number): Int32Array {
  const longer = new Int32Array(length);
  longer.set(words);
  return longer;
}
