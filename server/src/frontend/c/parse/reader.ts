import type { Poll } from '../../../support/budget';
import type { Grammar } from '../../syntax/grammar';
import type { SyntaxNode } from '../../syntax/node';
import { ParsedText } from '../../syntax/parsed-text';
import { notParsed, refuse } from '../refusal';
import { outsideSubset } from '../unsupported-names';
import { mask } from './mask';
import { paraphrased } from './paraphrase';
import type { Token } from './tokens';
import { unmask } from './unmask';

const MAX_CACHED_TREES = 4096;
/** A word of what the subset leaves out explains a syntax error that is so many tokens from it. */
const NEAR = 3;

/** Parses one item at a time. Its trees have the tokens' own text and offsets, and no punctuation. */
export class ItemParser {
  private readonly parsed: ParsedText;
  private readonly trees = new Map<string, SyntaxNode>();

  constructor(grammar: Grammar) {
    this.parsed = new ParsedText(grammar);
  }

  /** Refuses tokens with a syntax error. */
  read(tokens: readonly Token[], isType: (name: string) => boolean, poll?: Poll): SyntaxNode {
    const masked = mask(paraphrased(tokens), isType);
    const text = masked.map(({ shown }) => shown).join(' ');
    const indexAt = new Int32Array(text.length + 1);
    let offset = 0;
    for (let index = 0; index < masked.length; index++)
      for (const end = offset + masked[index].shown.length; offset <= end; offset++) indexAt[offset] = index;
    let tree = this.trees.get(text);
    if (!tree) {
      const parse = this.parsed.update(text, poll);
      // The semicolon after a lone struct or enum is an item of its own.
      const items = parse.items?.filter((item, index) => index === 0 || item.text !== ';');
      if (items?.length !== 1) {
        const index = indexAt[parse.items ? (items?.[1]?.origin ?? 0) : (parse.soundUpTo ?? 0)];
        const { token } = masked[index];
        const near = masked
          .slice(Math.max(0, index - NEAR), index + NEAR)
          .flatMap((each) => outsideSubset(each.token.text) ?? []);
        return refuse(token, near.at(0) ?? notParsed(`the code at or after '${token.text}'`));
      }
      if (this.trees.size >= MAX_CACHED_TREES) this.trees.clear();
      this.trees.set(text, (tree = items[0].node));
    }
    return unmask(tree, masked, indexAt);
  }

  dispose(): void {
    this.parsed.dispose();
    this.trees.clear();
  }
}
