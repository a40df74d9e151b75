// Splits questions into the connected components of "share a gate", and hashes each part's gates for the verdict cache.
import { createHash } from 'node:crypto';
import { coneOf, prerequisitesOf, walk, type Gate } from './gate';
import type { RegionSlice } from './region';
import { components } from '../../support/graph';
import { lookup, memoize } from '../../support/lookup';
import type { Question } from './question';

/** Groups the questions that compute anything in common, so that unrelated ones never share a BDD or its order. */
export function independentParts(questions: readonly Question[]): Question[][] {
  const owners = new Map<Gate, number>();
  const links = questions.map(() => new Set<number>());
  questions.forEach(({ shown }, index) => {
    const meet = (gate: Gate): void => {
      const owner = owners.get(gate);
      if (owner === undefined || gate.operation.kind === 'constant' || gate.operation.kind === 'input') return;
      links[owner].add(index);
      links[index].add(owner);
    };
    shown.forEach(meet);
    walk(shown, prerequisitesOf, owners, (gate) => {
      prerequisitesOf(gate).forEach(meet);
      owners.set(gate, index);
    });
  });
  return components(links.map((linked) => [...linked]))
    .map((part) => part.sort((first, second) => first - second))
    .sort((first, second) => first[0] - second[0])
    .map((part) => part.map((index) => questions[index]));
}

const serials = new WeakMap<object, number>();
let serialCount = 0;

/** The same for two versions of a program exactly when the part asks the same of the same computation. */
export function fingerprintOf(part: readonly Question[], policy: readonly Gate[]): string {
  const hash = createHash('sha256');
  const numbers = new Map<Gate | RegionSlice, number>();
  const numbered = (gates: readonly Gate[]): string => gates.map((gate) => lookup(numbers, gate)).join();
  const describe = (slice: RegionSlice): number =>
    memoize(numbers, slice, () => {
      const code = slice.system.routines.map(({ derivation, sections }) => [
        memoize(serials, derivation, () => serialCount++),
        sections[0].name,
      ]);
      const inputs = slice.inputs.map(({ name, slot }) => [name, slot]);
      hash.update(
        JSON.stringify([slice.region.code.label, code, inputs, numbered([...slice.arguments, slice.region.reached])]),
      );
      return numbers.size;
    });
  for (const gate of coneOf([
    ...part.flatMap(({ shown }) => shown),
    ...new Set(part.flatMap(({ conditions }) => conditions)),
    ...policy,
  ])) {
    const { operation } = gate;
    let detail = '';
    if (operation.kind === 'constant') detail = String(operation.value);
    if (operation.kind === 'input') detail = `${operation.global.name} ${operation.element}`;
    if (operation.kind === 'binary') detail = operation.operator;
    if (operation.kind === 'after')
      detail = `${describe(operation.slice())} ${operation.cell?.name} ${operation.cell?.slot} ${operation.element}`;
    hash.update(`${operation.kind} ${gate.type.name} ${detail} ${numbered(gate.operands)}\n`);
    numbers.set(gate, numbers.size);
  }
  for (const { goal, shown, conditions } of part) {
    hash.update(
      `${goal.kind} ${goal.observer.level} ${goal.observer.secrets.length} ${goal.kind === 'value' ? goal.sink.name : ''} ${numbered(shown)}; ${numbered(conditions)}\n`,
    );
  }
  return hash.update(numbered(policy)).digest('base64');
}
