import { FALSE } from '../bdd/manager';
import type { Circuit } from '../circuit/circuit';
import type { Origin } from '../circuit/gate';
import type { Stop } from '../circuit/unfold';
import type { State } from '../program/state';
import type { System } from '../pushdown/system';
import { viewOf } from './circuit-view';
import { OneRun } from './one-run';
import type { Resources } from './resources';
import type { Subject } from './subject';
import { chooseInputs } from './witness/choice';

export function canStop({ routines }: System, reason: Stop['reason']): boolean {
  return routines.some(({ rules }) => rules.some((rule) => rule.kind === 'stop' && rule.reason === reason));
}

export function admitsAnyInput(subject: Subject, resources: Resources): boolean {
  const { blaster, admitted } = viewOf(subject, subject.circuit(resources.poll), { roots: [] }, resources);
  return blaster.holds(admitted) !== FALSE;
}

export function someRunFinishes(subject: Subject, resources: Resources): boolean {
  const circuit = subject.circuit(resources.poll);
  const { requirements, builder } = circuit;
  const { blaster, admitted } = viewOf(subject, circuit, { roots: requirements }, resources);
  return blaster.holds(requirements.reduce((all, next) => builder.and(all, next), admitted)) !== FALSE;
}

/** Reports an input for each place at which an admitted run stops for this reason. */
export function findStops(
  subject: Subject,
  reason: Stop['reason'],
  resources: Resources,
  report: (inputs: State, place: Origin) => void,
): void {
  const circuit = resources.within(Infinity, () => subject.circuit(resources.poll));
  if (!circuit || hidesStops(circuit, reason)) return new OneRun(subject, resources).findStops(reason, report);
  const { builder } = circuit;
  const requirements = circuit.events
    .filter((event) => event.kind === 'require')
    .filter(({ holds }) => holds !== builder.true);
  const relevant = requirements.slice(0, requirements.findLastIndex(({ stop }) => stop?.reason === reason) + 1);
  if (relevant.length === 0) return;
  const { blaster, start, admitted } = viewOf(
    subject,
    circuit,
    { roots: relevant.map(({ holds }) => holds) },
    resources,
  );
  const found = new Set<string>();
  let passed = admitted;
  for (const { holds, stop } of relevant) {
    const place = `${stop?.routine.procedure.name} ${stop?.site}`;
    if (
      stop?.reason === reason &&
      !found.has(place) &&
      blaster.holds(builder.and(admitted, builder.not(holds))) !== FALSE
    ) {
      const stopping = blaster.holds(builder.and(passed, builder.not(holds)));
      if (stopping !== FALSE) {
        found.add(place);
        report(chooseInputs(subject.program, stopping, start), stop);
      }
    }
    passed = builder.and(passed, holds);
  }
}

/** A recursive region says whether it returns, but not where it stops. */
function hidesStops({ events }: Circuit, reason: Stop['reason']): boolean {
  return events.some(
    (event) =>
      event.kind === 'region' && event.region.code.kind === 'recursion' && canStop(event.region.code.system, reason),
  );
}
