import type { Span } from '../../../support/source';
import { Problem } from './problem';
import { lex, spell, type Token } from './tokens';

const ATTRIBUTE = lex(' __attribute__((packed))').tokens;
const NOTHING: readonly Token[] = [];
/** No type is aligned to more. */
const NATURAL = 8;

/** Turns `#pragma pack` into an attribute on each struct under it, so that it matters only to code that uses one. */
export class Packing {
  private alignment = NATURAL;
  private readonly pushed: number[] = [];

  obey(tokens: readonly Token[], span: Span): void {
    const form = /^\((?:pop|(push)(?:,(1|8|16))?|(1|8|16)?)\)$/.exec(spell(tokens).replaceAll(' ', ''));
    if (!form) {
      throw new Problem(
        'unsupported',
        span,
        `this '#pragma pack' is not supported: hide it with '#ifndef __TWINRUN__'`,
      );
    }
    const [whole, push, pushedAlignment, alignment] = form;
    if (push) this.pushed.push(this.alignment);
    if (whole === '(pop)') this.alignment = this.pushed.pop() ?? this.alignment;
    else this.alignment = Number(push ? (pushedAlignment ?? this.alignment) : (alignment ?? NATURAL));
  }

  /** The tokens to put after one. */
  after({ text, span, use }: Token): readonly Token[] {
    if (this.alignment >= NATURAL || (text !== 'struct' && text !== 'union')) return NOTHING;
    return ATTRIBUTE.map((token) => ({ ...token, span, use, startsLine: false }));
  }
}
