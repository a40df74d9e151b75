// The static variable order for a circuit, which is treated as a program that assigns each gate once.
import type { Poll } from '../../support/budget';
import { isShift } from '../../ir/operators';
import type { Cell, System } from '../../pushdown/system';
import { bitsToCount } from '../symbolic/arithmetic';
import { Interactions } from '../symbolic/interactions';
import { chooseOrder, type BitOrder } from '../symbolic/order';
import { definitionOf, termFor } from './definition';
import { constantOf, coneOf, type Gate } from './gate';
import type { RegionSlice } from './region';

/** An input this narrow goes whole above what it selects, since the index may come from any of its bits. */
const WHOLE_SELECTOR_BITS = 8;
const MAX_SELECTOR_SEARCH = 64;
const GATES_PER_POLL = 256;

/**
 * Chooses the variable order for the gates of `cone`. Array elements and reused variables have come apart into gates
 * of their own, so each sits beside just what it meets. `named` are further cells that stand for gates' values.
 */
export function arrange(
  cone: ReadonlySet<Gate>,
  hasVariables: (gate: Gate) => boolean,
  named: ReadonlyMap<Cell, Gate>,
  poll: Poll,
): BitOrder {
  const isConstantTable = (cell: Cell): boolean => tables.get(cell) === true;
  const tables = new Map<Cell, boolean>();
  const interactions = new Interactions(isConstantTable, poll);
  const cells = new Set<Cell>();
  const assign = (variable: Cell, values: readonly Gate[]): void =>
    interactions.addUpdate({ variable, values: values.map(termFor), site: 0 });
  const slices = new Set<RegionSlice>();
  const systems = new Set<System>();
  const addCode = ({ system, inputs, outputs, region, linear }: RegionSlice): void => {
    poll();
    systems.add(system);
    interactions.addSystem(system, region.code.kind === 'loop');
    const locals = system.routines.flatMap((routine) => [...routine.sections[0].locals, ...routine.results]);
    for (const cell of [...inputs, ...outputs, ...locals, ...(linear?.inner.values() ?? [])]) cells.add(cell);
  };

  let count = 0;
  for (const gate of cone) {
    if (++count % GATES_PER_POLL === 0) poll();
    const { operation, operands } = gate;
    if (hasVariables(gate)) cells.add(gate);
    if (operation.kind === 'table') {
      tables.set(
        gate,
        operands.every((element) => constantOf(element) !== undefined),
      );
      assign(gate, operands);
    } else if (operation.kind === 'after') {
      const slice = operation.slice();
      if (!slices.has(slice)) {
        slices.add(slice);
        for (const input of slice.inputs) assign(input, slice.region.start.get(input));
        if (!systems.has(slice.system)) addCode(slice);
      }
      if (operation.cell) interactions.alignment.unite({ cell: operation.cell, offset: 0 }, { cell: gate, offset: 0 });
    } else {
      const definition = operation.kind === 'constant' ? undefined : definitionOf(gate);
      if (definition) interactions.addUpdate({ variable: gate, values: [definition], site: 0 });
      if (operation.kind === 'lookup' && !isConstantTable(operands[1]))
        hoist(interactions, operands[1], operands[0], operands[1].operands.length, hasVariables);
      if (operation.kind === 'binary' && isShift(operation.operator))
        hoist(interactions, operands[0], operands[1], gate.type.bits, hasVariables);
    }
  }
  for (const [cell, gate] of named) {
    cells.add(cell);
    assign(cell, [gate]);
  }
  return chooseOrder([...cells], interactions, poll);
}

/** Marks the inputs that a selector is computed from as selectors themselves. */
function hoist(
  interactions: Interactions,
  selected: Gate,
  selector: Gate,
  choices: number,
  hasVariables: (gate: Gate) => boolean,
): void {
  let visited = 0;
  for (const source of coneOf([selector], (gate) => (++visited < MAX_SELECTOR_SEARCH ? gate.operands : []))) {
    if (!hasVariables(source) || source === selected) continue;
    const bits = source.type.bits <= WHOLE_SELECTOR_BITS ? source.type.bits : bitsToCount(choices);
    interactions.addSelector(selected, termFor(source), 2 ** bits);
  }
}
