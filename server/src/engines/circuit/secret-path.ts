import type { Observer } from '../../ir/policy';
import { keyOfSpan, type Span } from '../../support/source';
import type { Subject } from '../subject';
import type { Circuit } from './circuit';
import { argumentsOf, type Gate } from './gate';
import { spanOfOrigin } from './places';
import { observedIn } from './question';
import { secrecyFor } from './secrecy';

/** How a secret may get to a place, by the form of the code alone. */
export interface SecretPath {
  readonly secret: string;
  /** From the secret onward, each place once. */
  readonly spans: readonly Span[];
}

/** By the key of each place whose observation may depend on a secret, in the order of a run. */
export function secretPaths(subject: Subject, circuit: Circuit, observer: Observer): Map<string, () => SecretPath> {
  const secrecy = secrecyFor(subject, circuit, observer);
  const isSecret = (gate: Gate): boolean => !secrecy.isPublic(gate);
  const paths = new Map<string, () => SecretPath>();
  for (const event of circuit.events) {
    const source = observedIn(event).find(isSecret);
    if (!source || event.kind === 'require') continue;
    const places =
      event.kind === 'observe'
        ? [event.place]
        : event.region.code.system.routines.flatMap((routine) =>
            routine.rules.flatMap(({ observedAt = [] }) => observedAt.map((site) => ({ routine, site }))),
          );
    for (const key of places.map((place) => keyOfSpan(spanOfOrigin(place))))
      if (!paths.has(key)) paths.set(key, () => pathTo(source, isSecret));
  }
  return paths;
}

function pathTo(last: Gate, isSecret: (gate: Gate) => boolean): SecretPath {
  const spans = new Map<string, Span>();
  let gate = last;
  for (let next: Gate | undefined = gate; next; next = argumentsOf(gate).find(isSecret)) {
    gate = next;
    const span = gate.operation.kind !== 'input' && gate.origin && spanOfOrigin(gate.origin);
    if (span) spans.set(keyOfSpan(span), span);
  }
  return {
    secret: gate.operation.kind === 'input' ? gate.operation.global.name : '',
    spans: [...spans.values()].reverse(),
  };
}
