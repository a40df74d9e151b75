import type { Span } from '../../../support/source';
import type { SifToken } from './tokens';

/** Follows tokens, and keeps just the text that the parser's state depends on: finished statements drop out. */
export class Nesting {
  /** Where the unfinished statement starts. */
  start = 0;
  /** For each open block, its statement up to the `{`. */
  private readonly heads: Span[] = [];

  get depth(): number {
    return this.heads.length;
  }

  pass({ text, end }: SifToken, next: SifToken): void {
    if (text === '{') this.heads.push({ start: this.start, end });
    if (text === '}') this.start = this.heads.pop()?.start ?? 0;
    if (text === '{' || ((text === ';' || text === '}') && next.text !== 'else')) this.start = end;
  }

  /** What stands in for all the text before `start`. */
  context(source: string): string {
    return this.heads.map(({ start, end }) => source.slice(start, end)).join('');
  }
}
