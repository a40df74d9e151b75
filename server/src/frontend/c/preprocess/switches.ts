// The groups of text that a macro from the options has switched on, so that a message can say how to leave one out.
import type { Span } from '../../../support/source';
import type { Token } from './tokens';

export class Switches {
  private readonly groups: { readonly name: string; readonly span: Span }[] = [];

  constructor(private readonly defined: ReadonlySet<string>) {}

  /** The group that `directive` has selected by its `condition` ends at `next`. */
  close([directive, ...condition]: readonly Token[], next: Token): void {
    if (directive.text.endsWith('ndef')) return;
    const isNegated = (at: number): boolean =>
      condition.slice(0, at).findLast(({ text }) => text !== '(' && text !== 'defined')?.text === '!';
    const name = condition.find(({ text }, at) => this.defined.has(text) && !isNegated(at))?.text;
    if (name) this.groups.push({ name, span: { ...directive.span, end: next.span.start } });
  }

  /** The macro of the innermost. */
  around({ file, start }: Span): string | undefined {
    return this.groups.find(({ span }) => span.file === file && span.start <= start && start < span.end)?.name;
  }
}
