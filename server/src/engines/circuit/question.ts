import { requirementsIn, type Circuit } from './circuit';
import type { Gate } from './gate';
import type { Region } from './region';
import type { Secrecy } from './secrecy';
import type { Event } from './symbolic-execution';
import type { Goal } from '../goal';
import type { Subject } from '../subject';

/** A goal in terms of a circuit. */
export interface Question {
  readonly goal: Goal;
  /** What the observer sees that may depend on a secret. With none, the goal holds. */
  readonly shown: readonly Gate[];
  /** What else decides which runs count. */
  readonly conditions: readonly Gate[];
}

export function questionFor(goal: Goal, subject: Subject, circuit: Circuit, secrecy: Secrecy): Question {
  const isSecret = (gate: Gate): boolean => !secrecy.isPublic(gate);
  const { requirements, events } = circuit;
  switch (goal.kind) {
    case 'value':
      return { goal, shown: circuit.finalValue(subject.cellOf(goal.sink)).filter(isSecret), conditions: requirements };
    case 'output':
      throw new Error('events must be logged before they reach a circuit');
    case 'termination': {
      const given = goal.given ? circuit.finalValue(subject.cellOf(goal.given)) : [];
      const conditions = [...requirements.filter((gate) => !isSecret(gate)), ...given];
      return { goal, shown: requirements.filter(isSecret), conditions };
    }
    case 'timing': {
      const exposed = events.filter((event) => observedIn(event).some(isSecret));
      return {
        goal,
        shown: exposed.flatMap(observedIn),
        conditions: [...exposed.map(reachedIn), ...requirementsIn(events)],
      };
    }
  }
}

/** What a constant-time observer learns from the event: for a region, all that its observations are computed from. */
export function observedIn(event: Event): readonly Gate[] {
  if (event.kind === 'require') return [];
  return event.kind === 'observe' ? [event.value] : observationsOf(event.region).arguments;
}

export function observationsOf(region: Region): ReturnType<Region['sliceFor']> {
  return region.sliceFor('observations');
}

function reachedIn(event: Event): Gate {
  if (event.kind === 'require') return event.holds;
  return event.kind === 'observe' ? event.reached : event.region.reached;
}
