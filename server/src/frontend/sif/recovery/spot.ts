import { Nesting } from './nesting';
import type { SifToken } from './tokens';

/** No repair reaches further back than this many tokens, except within one statement. */
const LOOK_BEHIND = 3;

/** The tokens around the first that the parser cannot take. */
export class Spot {
  private readonly index: number;

  constructor(
    private readonly source: string,
    private readonly tokens: readonly SifToken[],
    offset: number,
  ) {
    this.index = this.tokens.findIndex(({ text, end }) => end > offset || text === '');
  }

  get token(): SifToken {
    return this.at(0);
  }

  /** `at(-1)` is the token before. Past either end of the text, it is empty. */
  at(distance: number): SifToken {
    const index = Math.min(this.index + distance, this.tokens.length - 1);
    return this.tokens[index] ?? { text: '', start: 0, end: 0, startsLine: true };
  }

  /**
   * The text up to `at(distance)`, without the finished statements well before the spot: the parser reaches the spot
   * in the same state, however long the text is. Adding `shift` to an offset near the spot gives its place in the result.
   */
  excerpt(distance: number): { text: string; shift: number } {
    const nesting = new Nesting();
    for (let index = 0; index < this.index - LOOK_BEHIND; index++)
      nesting.pass(this.tokens[index], this.tokens[index + 1]);
    const { start } = nesting;
    const context = nesting.context(this.source);
    return { text: context + this.source.slice(start, this.at(distance).end), shift: context.length - start };
  }

  /** The word before the `(...)` that ends just before the spot. */
  get callee(): SifToken | undefined {
    if (this.at(-1).text !== ')') return undefined;
    return this.tokens[this.openerBefore(this.index - 1) - 1];
  }

  /** The innermost bracket that is still open. */
  get opener(): SifToken | undefined {
    return this.tokens[this.openerBefore(this.index)];
  }

  private openerBefore(end: number): number {
    let depth = 0;
    for (let index = end - 1; index >= 0; index--) {
      const { text } = this.tokens[index];
      if (')]}'.includes(text)) depth++;
      else if ('([{'.includes(text) && depth-- === 0) return index;
    }
    return -1;
  }
}
