// Measures a leak in bits, as a channel's capacity: the logarithm of a model count of the values that the sink can
// take.
import type { Gate } from './gate';
import { lookup } from '../../support/lookup';
import { initialState, type State } from '../../ir/state';
import type { Cell } from '../../pushdown/system';
import { Copy } from '../symbolic/state-space';
import { allOf, constantWord, equal, type Word } from '../symbolic/word';
import { viewOf } from './circuit-view';
import type { Goal } from '../goal';
import type { Resources } from '../resources';
import { StartState } from '../symbolic/start-states';
import type { Subject } from '../subject';

/** log2 of how many final values the sink can have, among the runs that the observer cannot tell from `inputs`. */
export function bitsLeaked(
  subject: Subject,
  { sink, observer }: Extract<Goal, { kind: 'value' }>,
  inputs: State,
  resources: Resources,
): number {
  const circuit = subject.circuit(resources);
  const outcomes = new Map(
    circuit
      .finalValue(subject.cellOf(sink))
      .map((gate): [Cell, Gate] => [{ name: sink.name, type: sink.type, scope: 'global' }, gate]),
  );
  const state = initialState(subject.program, inputs);
  const seen = new Set([...observer.sees].map((global) => subject.cellOf(global)));
  const fixSeen = ({ operation }: Gate, variables: Word): Word =>
    operation.kind === 'input' && seen.has(operation.global)
      ? constantWord(lookup(state, operation.global.name)[operation.element], variables.length)
      : variables;
  const { requirements } = circuit;
  const { blaster, start, admitted } = viewOf(
    subject,
    circuit,
    { roots: requirements, named: outcomes, restrict: fixSeen },
    resources,
  );
  const { bdd, space } = blaster;
  const conditions = [admitted, ...requirements].map((gate) => blaster.holds(gate));
  const values = [...outcomes.values()].map((gate) => blaster.word(gate));
  const relation = allOf(bdd, [
    ...conditions,
    start.releasesLike(StartState.concrete(bdd, subject, inputs), observer),
    ...[...outcomes.keys()].map((cell, element) => equal(bdd, space.word(cell, 0, Copy.current), values[element])),
  ]);
  const counted = new Set(space.variables([...outcomes.keys()], Copy.current));
  const image = bdd.exists(relation, space.set(bdd.support(relation).filter((variable) => !counted.has(variable))));
  return log2(bdd.countAssignments(image, [...counted]));
}

/** A count may be far beyond what a number holds. */
function log2(count: bigint): number {
  const excess = Math.max(0, count.toString(2).length - 64);
  return excess + Math.log2(Number(count >> BigInt(excess)));
}
