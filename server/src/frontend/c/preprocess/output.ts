import type { Span } from '../../../support/source';
import { isSeparator } from '../lexicon';
import { cover, type Token } from './tokens';

/** Within one macro use, a longer range than this is located at the whole use. */
const LONGEST_SEARCH = 256;

/** The preprocessed text, and where each of its tokens comes from. */
export class Output {
  readonly tokens: Token[] = [];
  private readonly starts: number[] = [];
  private readonly pieces: string[] = [];
  private length = 0;
  private previous?: Token;

  get text(): string {
    return this.pieces.join('');
  }

  get count(): number {
    return this.tokens.length;
  }

  add(token: Token): void {
    const { previous } = this;
    this.previous = token;
    const gap = previous ? separator(previous, token) : '';
    if (gap) this.pieces.push(gap);
    this.pieces.push(token.text);
    this.starts.push(this.length + gap.length);
    this.tokens.push(token);
    this.length += gap.length + token.text.length;
  }

  offsetOf(index: number): number {
    return this.starts[index] ?? this.length;
  }

  /** The last token that starts at or before an offset. */
  indexAt(offset: number): number {
    let low = 0;
    let high = this.count - 1;
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.starts[middle] <= offset) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  firstWithin({ start, end, file }: Span): number {
    const index = this.tokens.findIndex(({ span }) => span.file === file && span.start >= start && span.end <= end);
    return index < 0 ? this.count : index;
  }

  originOf(start: number, end: number): Span {
    if (this.count === 0) return { start: 0, end: 0 };
    let from = this.indexAt(start);
    const to = Math.max(from, this.indexAt(end - 1));
    if (from < to && start >= this.starts[from] + this.tokens[from].text.length) from++;
    const first = this.tokens[from];
    const last = this.tokens[to];
    if (first.use !== last.use || !first.use || to - from > LONGEST_SEARCH) {
      return cover(first.use ?? first.span, last.use ?? last.span);
    }
    // Code that lies wholly in a macro's argument keeps its own place.
    let span = first.span;
    for (let index = from + 1; index <= to; index++) span = cover(span, this.tokens[index].span);
    return span;
  }
}

/** Tokens that were not neighbours as written are kept apart, lest they read as one. */
function separator(previous: Token, token: Token): string {
  if (token.startsLine) return '\n';
  if (token.isSpaced) return ' ';
  if (!previous.use && !token.use && previous.span.end === token.span.start) return '';
  return isSeparator(previous.text.charCodeAt(0)) || isSeparator(token.text.charCodeAt(0)) ? '' : ' ';
}
