import { buildLattice, DEFAULT_LATTICE } from '../../ir/lattice';
import type { Lattice } from '../../ir/program';
import { childrenIn, type SyntaxItem, type SyntaxNode } from '../syntax/node';
import { quote } from '../../support/wording';
import { soleItem } from './settings';
import type { Reference, Unit } from './unit';

/** The file's levels. */
export class Levels {
  readonly lattice: Lattice;
  readonly item: SyntaxItem | undefined;
  /** In the `lattice` item. */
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
}

/** The level that a node names. */
export function checkLevel(unit: Unit, node: SyntaxNode): string {
  const name = node.text;
  const { levels, atOrBelow } = unit.environment.lattice;
  unit.useLevel(node);
  if (atOrBelow.has(name)) return name;
  const nearest = unit.environment.suggest(name, () => levels);
  const known = `${levels.slice(0, 8).map(quote).join(', ')}${levels.length > 8 ? ', …' : ''}`;
  const advice = nearest ? `did you mean '${nearest}'?` : `use one of ${known}, or declare it in a 'lattice' item`;
  const fix = nearest ? { title: `Change to '${nearest}'`, span: node, newText: nearest } : undefined;
  unit.error('unknown-level', node, `${quote(name)} is not a level: ${advice}`, fix);
  return name;
}
