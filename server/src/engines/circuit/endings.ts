import { FALSE } from '../bdd/manager';
import type { Circuit } from './circuit';
import type { Origin } from '../../pushdown/system';
import type { Stop } from './symbolic-execution';
import type { State } from '../../ir/state';
import type { System } from '../../pushdown/system';
import { viewOf } from './circuit-view';
import { OneRun } from '../symbolic/one-run';
import type { Resources } from '../resources';
import type { Subject } from '../subject';
import { chooseInputs } from '../symbolic/selection';

export function canStop({ routines }: System, reason: Stop['reason']): boolean {
  return routines.some(({ rules }) => rules.some((rule) => rule.kind === 'stop' && rule.reason === reason));
}

export function admitsAnyInput(subject: Subject, resources: Resources): boolean {
  const { blaster, admitted } = viewOf(subject, subject.circuit(resources), { roots: [] }, resources);
  return blaster.holds(admitted) !== FALSE;
}

export function someRunFinishes(subject: Subject, resources: Resources): boolean {
  const circuit = subject.circuit(resources);
  const { requirements, builder } = circuit;
  const { blaster, admitted } = viewOf(subject, circuit, { roots: requirements }, resources);
  return blaster.holds(builder.all([admitted, ...requirements])) !== FALSE;
}

/** Reports an input for each place at which an admitted run stops for this reason. */
export function findStops(
  subject: Subject,
  reason: Stop['reason'],
  resources: Resources,
  report: (inputs: State, place: Origin) => void,
): void {
  const reported = new Set<string>();
  const note: typeof report = (inputs, place) => {
    if (!reported.has(keyOf(place))) report(inputs, place);
    reported.add(keyOf(place));
  };
  const isComplete = resources.within(Infinity, () => {
    const circuit = subject.circuit(resources);
    if (hidesStops(circuit, reason)) return false;
    findStopsInCircuit(subject, circuit, reason, resources, note);
    return true;
  });
  if (!isComplete) new OneRun(subject, resources).findStops(reason, note);
}

function keyOf({ routine, site }: Origin): string {
  return `${routine.procedure.name} ${site}`;
}

function findStopsInCircuit(
  subject: Subject,
  circuit: Circuit,
  reason: Stop['reason'],
  resources: Resources,
  report: (inputs: State, place: Origin) => void,
): void {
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
    if (
      stop?.reason === reason &&
      !found.has(keyOf(stop)) &&
      blaster.holds(builder.and(admitted, builder.not(holds))) !== FALSE
    ) {
      const stopping = blaster.holds(builder.and(passed, builder.not(holds)));
      if (stopping !== FALSE) {
        found.add(keyOf(stop));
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
