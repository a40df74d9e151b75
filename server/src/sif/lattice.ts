import { formatCount } from '../program/budget';
import type { Lattice } from '../program/program';
import type { Span } from '../program/source';
import { childrenIn, type SyntaxItem, type SyntaxNode } from '../syntax/node';
import { MAX_LEVELS } from './limits';
import { quote } from './problem';
import { soleItem } from './settings';
import type { Reference, Unit } from './unit';

export const DEFAULT_LATTICE: Lattice = {
  levels: ['low', 'high'],
  atOrBelow: new Map([
    ['low', new Set(['low'])],
    ['high', new Set(['low', 'high'])],
  ]),
};

/** A place that names a level. */
export interface LevelMention extends Span {
  readonly text: string;
}

/** The file's levels, and every place that names one. */
export class Levels {
  readonly lattice: Lattice;
  readonly item: SyntaxItem | undefined;
  /** Those in the `lattice` item come first. */
  readonly mentions: Reference[] = [];

  constructor(unit: Unit, items: readonly SyntaxItem[]) {
    this.item = soleItem(unit, items, 'lattice');
    const chains = this.item ? childrenIn(this.item.node, 'chain').map((chain) => childrenIn(chain, 'level')) : [];
    for (const level of chains.flat()) this.mentions.push({ name: level.text, span: unit.span(level) });
    this.lattice =
      this.mentions.length > 0
        ? buildLattice(
            chains,
            (code, at, message) => unit.error(code, at, message),
            () => unit.environment.step(),
          )
        : DEFAULT_LATTICE;
  }

  get top(): string {
    return this.lattice.levels[this.lattice.levels.length - 1];
  }

  /** The level that a node names. The unit must have its origin at the start of the file. */
  resolve(unit: Unit, node: SyntaxNode): string {
    const name = node.text;
    const { levels, atOrBelow } = this.lattice;
    this.mentions.push({ name, span: unit.span(node) });
    if (atOrBelow.has(name)) return name;
    const nearest = unit.environment.suggest(name, () => levels);
    const known = `${levels.slice(0, 8).map(quote).join(', ')}${levels.length > 8 ? ', …' : ''}`;
    const advice = nearest ? `did you mean '${nearest}'?` : `use one of ${known}, or declare it in a 'lattice' item`;
    const fix = nearest ? { title: `Change to '${nearest}'`, span: node, newText: nearest } : undefined;
    unit.error('unknown-level', node, `${quote(name)} is not a level: ${advice}`, fix);
    return name;
  }
}

/** Orders the levels of chains such as `a < b < c`. The policies of C files use it too. */
export function buildLattice(
  chains: readonly (readonly LevelMention[])[],
  error: (code: string, at: Span, message: string) => void,
  step: () => void,
): Lattice {
  const firstMention = new Map<string, LevelMention>();
  for (const level of chains.flat()) if (!firstMention.has(level.text)) firstMention.set(level.text, level);
  const names = [...firstMention.keys()];
  const atOrBelow = new Map(names.map((name) => [name, new Set([name])]));
  const below = (name: string): Set<string> => atOrBelow.get(name) ?? new Set();
  const unordered = { levels: names, atOrBelow };

  if (names.length > MAX_LEVELS) {
    const message = `a lattice may have at most ${formatCount(MAX_LEVELS)} levels`;
    error('too-many-levels', [...firstMention.values()][MAX_LEVELS], message);
    return unordered;
  }
  const hasHigher = new Set<string>();
  for (const chain of chains) {
    for (let index = 1; index < chain.length; index++) {
      const lower = chain[index - 1].text;
      const higher = chain[index].text;
      if (below(lower).has(higher)) {
        const reason =
          lower === higher ? 'no level is below itself' : `${quote(higher)} is already below ${quote(lower)}`;
        const span = { start: chain[index - 1].start, end: chain[index].end };
        error('lattice-cycle', span, `the levels form a cycle: ${reason}`);
        return unordered;
      }
      step();
      hasHigher.add(lower);
      for (const set of atOrBelow.values()) {
        if (set.has(higher) && !set.has(lower)) for (const level of below(lower)) set.add(level);
      }
    }
  }
  const [top, rival] = [...firstMention.values()].filter((level) => !hasHigher.has(level.text));
  if (rival) {
    const message = `the levels need one top, but nothing is above ${quote(top.text)} or ${quote(rival.text)}: put a level above both`;
    error('lattice-no-top', rival, message);
  }
  // A level has strictly more at or below it than any level that is below it.
  return { levels: names.sort((first, second) => below(first).size - below(second).size), atOrBelow };
}
