import { PROPERTIES, type Property } from '../../ir/program';
import type { Span } from '../../support/source';
import { child, type SyntaxItem } from '../syntax/node';
import { Environment } from './environment';
import { DEFAULT_WIDTH, MAX_WIDTH } from './limits';
import { numeralValue } from './literals';
import { quote } from '../../support/wording';
import { Unit, type UnitFindings } from './unit';

/** Each overrides the file's own item. */
export interface CompileOptions {
  readonly width?: number;
  readonly property?: Property;
}

export interface FileSettings {
  readonly width: number;
  readonly property: Property;
  /** The number in the `width` item. */
  readonly widthSpan?: Span;
  readonly findings: UnitFindings;
}

export function isWidth(width: number): boolean {
  return Number.isInteger(width) && width >= 1 && width <= MAX_WIDTH;
}

/** The first item of a kind, of which a file may have one. It leaves the unit's base at that item. */
export function soleItem(unit: Unit, items: readonly SyntaxItem[], keyword: string): SyntaxItem | undefined {
  const kind = `${keyword}_item`;
  const [first, ...others] = items.filter(({ node }) => node.kind === kind);
  for (const { node, origin } of others) {
    unit.base = origin;
    unit.error('duplicate-item', node, `the file already has a '${keyword}' item: keep one`);
  }
  unit.base = first?.origin ?? 0;
  return first;
}

export function checkSettings(items: readonly SyntaxItem[], options: CompileOptions): FileSettings {
  const unit = new Unit(new Environment(DEFAULT_WIDTH), 'initialiser');

  const widthItem = soleItem(unit, items, 'width');
  const widthNode = widthItem && child(widthItem.node, 'value');
  const widthSpan = widthNode && unit.span(widthNode);
  const written = widthNode ? numeralValue(unit, widthNode) : DEFAULT_WIDTH;
  if (widthNode && written !== undefined && !isWidth(Number(written))) {
    unit.error('invalid-width', widthNode, `the width must be from 1 to ${MAX_WIDTH}`);
  }
  const width = options.width ?? Number(written);

  const propertyItem = soleItem(unit, items, 'property');
  const propertyNode = propertyItem && child(propertyItem.node, 'value');
  const property = PROPERTIES.find((known) => known === propertyNode?.text);
  if (propertyNode && !property) {
    unit.error(
      'unknown-property',
      propertyNode,
      `${quote(propertyNode.text)} is not a property: write 'ti', 'ts' or 'ct'`,
    );
  }

  return {
    // The widest stand-in earns no further errors.
    width: isWidth(width) ? width : MAX_WIDTH,
    property: options.property ?? property ?? 'ti',
    widthSpan,
    findings: unit.findings,
  };
}
