import type { Poll } from '../../../support/budget';
import { memoize } from '../../../support/lookup';
import type { Span } from '../../../support/source';
import type { SyntaxNode } from '../../syntax/node';
import { refuse } from '../refusal';
import { innerNames, splitItems, type Item } from './items';
import { field } from './nodes';
import type { ItemParser } from './reader';
import { opening, tokenise, type Attribute } from './tokens';

/** A preprocessed file, indexed by the names that it declares. */
export class TranslationUnit {
  readonly items: readonly Item[];
  /** The names that assembly or an alias may reach. */
  readonly linked: ReadonlySet<string>;
  poll?: Poll;
  private readonly attributes: readonly Attribute[];
  private readonly byName = new Map<string, Item[]>();
  private readonly typeNames = new Set<string>();
  private readonly trees = new Map<Item, SyntaxNode>();

  constructor(
    private readonly reader: ItemParser,
    text: string,
    poll?: Poll,
  ) {
    const { tokens, attributes, linked } = tokenise(text, poll);
    this.linked = linked;
    this.attributes = attributes;
    this.items = splitItems(tokens);
    for (const item of this.items) {
      poll?.();
      const names = item.names.map((name) => name.text);
      if (item.kind === 'typedef') for (const name of names) this.typeNames.add(name);
      for (const name of [...names, ...innerNames(item)]) memoize(this.byName, name, () => []).push(item);
    }
  }

  /** A tag goes by a name such as `struct point`. */
  itemsDeclaring(name: string): readonly Item[] {
    return this.byName.get(name) ?? [];
  }

  /** A prototype is never parsed: a call goes by the definition. */
  declaresFunction(name: string): boolean {
    return this.itemsDeclaring(name).some(({ kind, tokens, names }) =>
      names.some(
        (token) =>
          token.text === name &&
          (kind === 'function' || (kind === 'declaration' && tokens[tokens.indexOf(token) + 1]?.text === '(')),
      ),
    );
  }

  treeOf(item: Item): SyntaxNode {
    return memoize(this.trees, item, () => {
      const unknown = this.attributesIn(item).find(({ name }) => name !== 'packed' && name !== 'aligned');
      if (unknown)
        refuse({ start: unknown.at, end: unknown.at + 1 }, `the attribute '${unknown.name}' is not supported`);
      return this.reader.read(item.tokens, (name) => this.typeNames.has(name), this.poll);
    });
  }

  /** A function with its body left out, so that a body that is being typed does not matter. */
  headingOf({ tokens }: Item): SyntaxNode {
    const open = Math.max(0, opening(tokens, tokens.length - 1));
    const heading = [...tokens.slice(0, open + 1), { ...tokens[open], text: '}' }];
    return this.reader.read(heading, (name) => this.typeNames.has(name), this.poll);
  }

  /** Parses an expression that is not in the file. Its offsets mean nothing. */
  expressionOf(text: string, isVariable: (name: string) => boolean): SyntaxNode {
    const { tokens } = tokenise(`int x = (${text});`);
    const tree = this.reader.read(tokens, (name) => this.typeNames.has(name) && !isVariable(name), this.poll);
    if (tree.children.length !== 2) refuse(tree, 'this is not one expression');
    return field(field(tree, 'declarator'), 'value');
  }

  attributesIn({ start, end }: Span): Attribute[] {
    return this.attributes.filter(({ at }) => at >= start && at < end);
  }
}
