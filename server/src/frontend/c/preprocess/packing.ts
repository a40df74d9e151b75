import type { Span } from '../../../support/source';
import { unsupportedPragma } from './problem';
import type { Token } from './tokens';

/** Stands for no limit. */
const NATURAL = 0;
const FORM = /^\((?:(?:(push|pop)(?:,([A-Za-z_]\w*))?(?:,(0|1|2|4|8|16))?)|(0|1|2|4|8|16)?)\)$/;

/** Follows `#pragma pack`, and says how it stood at the two braces of a struct. */
export class Packing {
  private alignment = NATURAL;
  private readonly pushed: { readonly label?: string; readonly alignment: number }[] = [];
  private readonly atOpenBraces: number[] = [];

  /** Refuses the forms on which gcc and clang differ. Only clang expands a macro here. */
  obey(tokens: readonly Token[], span: Span, isMacro: (name: string) => boolean): void {
    const written = tokens.map(({ text }) => text).join('');
    if (written === '(show)') return;
    const [whole, action, label, given, plain] = FORM.exec(written) ?? [];
    if (!whole || (label && isMacro(label)) || (action === 'pop' && given)) throw unsupportedPragma('pack', span);
    if (action === 'pop') {
      const index = this.pushed.findLastIndex((entry) => !label || entry.label === label);
      if (label && index < 0) throw unsupportedPragma('pack', span);
      if (index >= 0) this.alignment = this.pushed.splice(index)[0].alignment;
      return;
    }
    if (action) this.pushed.push({ label, alignment: this.alignment });
    if (!action || given) this.alignment = Number(given ?? plain) || NATURAL;
  }

  /** To be told of each token. For a `}` under the pragma, it gives the alignments at both braces. */
  pass({ text }: Token): readonly [atOpen: number, atClose: number] | undefined {
    if (text === '{') this.atOpenBraces.push(this.alignment);
    if (text !== '}') return undefined;
    const atOpen = this.atOpenBraces.pop() ?? NATURAL;
    return atOpen === NATURAL && this.alignment === NATURAL ? undefined : [atOpen, this.alignment];
  }
}
