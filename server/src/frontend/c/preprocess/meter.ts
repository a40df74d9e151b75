import type { Poll } from '../../../support/budget';
import type { Span } from '../../../support/source';
import { Problem } from './problem';
import type { Token } from './tokens';

export const MAX_INCLUDE_DEPTH = 200;
/** Of macro uses in arguments, and of parentheses in `#if`. */
export const MAX_NESTING = 200;
const MAX_TOKENS = 4_000_000;
const CHARACTERS_PER_TOKEN = 16;
const POLL_INTERVAL = 4096;

export const TOO_LARGE = 'preprocessor-limit';

/** Bounds the tokens that are read and made, since a few lines of macros can ask for any number. */
export class Meter {
  private spent = 0;
  private nextPoll = 0;

  constructor(private readonly poll?: Poll) {}

  charge({ text }: Token, at: Span): void {
    this.spent += Math.ceil(text.length / CHARACTERS_PER_TOKEN);
    if (this.spent < this.nextPoll) return;
    this.nextPoll = this.spent + POLL_INTERVAL;
    this.poll?.();
    if (this.spent > MAX_TOKENS) {
      throw new Problem(TOO_LARGE, at, 'includes and macros give more than 4,000,000 tokens by here');
    }
  }
}
