import { FALSE, not } from '../bdd/manager';
import type { Circuit } from '../circuit/circuit';
import type { State } from '../program/state';
import type { System } from '../pushdown/system';
import { viewOf } from './circuit-view';
import { OneRun } from './one-run';
import type { Resources } from './resources';
import type { Subject } from './subject';
import { chooseInputs } from './witness/choice';

export function canFault({ routines }: System): boolean {
  return routines.some(({ rules }) => rules.some(({ kind }) => kind === 'stop'));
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

/** Reports an input for each expression at which an admitted run faults. */
export function findFaults(subject: Subject, resources: Resources, report: (inputs: State) => void): void {
  const circuit = subject.circuit(resources.poll);
  if (hidesFaults(circuit)) return new OneRun(subject, resources).faultingInputs().forEach((inputs) => report(inputs));
  const { builder } = circuit;
  const requirements = circuit.events.filter((event) => event.kind === 'require');
  const relevant = requirements.slice(0, requirements.findLastIndex(({ fault }) => fault) + 1);
  if (relevant.length === 0) return;
  const { blaster, start, admitted } = viewOf(
    subject,
    circuit,
    { roots: relevant.map(({ holds }) => holds) },
    resources,
  );
  const found = new Set<string>();
  let passed = admitted;
  for (const { holds, fault } of relevant) {
    const place = `${fault?.routine.procedure.name} ${fault?.site}`;
    if (fault && !found.has(place) && not(blaster.holds(holds)) !== FALSE) {
      const faulting = blaster.holds(builder.and(passed, builder.not(holds)));
      if (faulting !== FALSE) {
        found.add(place);
        report(chooseInputs(subject.program, faulting, start));
      }
    }
    passed = builder.and(passed, holds);
  }
}

/** A recursive region says whether it returns, but not where it faults. */
function hidesFaults({ events }: Circuit): boolean {
  return events.some(
    (event) => event.kind === 'region' && event.region.code.kind === 'recursion' && canFault(event.region.code.system),
  );
}
