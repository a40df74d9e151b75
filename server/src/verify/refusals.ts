import type { Diagnostic } from '../program/diagnostic';
import { spanOf } from '../program/program';
import { run } from '../program/run';
import type { Span } from '../program/source';
import type { State } from '../program/state';
import { canStop, findStops } from './endings';
import { wordsFor } from './limit-warning';
import { limitOf } from './limits';
import type { Resources } from './resources';
import type { Subject } from './subject';
import { describeInputs, sampleThatEnds } from './warnings';

const LISTING_WORK = 400_000;

/** An error for each thing outside the model that an admitted run reaches, or cannot be shown not to reach. */
export function refusalsFor(subject: Subject, resources: Resources): Diagnostic[] {
  const { program, system } = subject;
  if (!canStop(system, 'unsupported')) return [];
  const refusals: Diagnostic[] = [];
  const refuse = (span: Span, message: string): number =>
    refusals.push({ severity: 'error', code: 'unsupported', message, location: program.source.locate(span) });
  let sample: State | undefined;
  try {
    // Once one run is refused, the other places are not worth a long search.
    sample = sampleThatEnds('unsupported', subject, resources);
    findStops(
      subject,
      'unsupported',
      sample ? resources.limitedTo(LISTING_WORK) : resources,
      (inputs, { routine, site }) => {
        const outcome = run(program, inputs, { poll: resources.poll });
        const what = outcome.kind === 'unsupported' ? outcome.message : 'this is not supported';
        refuse(spanOf(routine.procedure, site), `${what}; it is reached ${describeInputs(program, inputs)}`);
      },
    );
  } catch (error) {
    const limit = limitOf(error);
    if (limit === 'cancelled') throw error;
    if (refusals.length === 0 && !sample) {
      const { name, remedy } = wordsFor(limit);
      const message = `could not show, within ${name}, that no run does something unsupported here. Try fixed lengths or ${remedy}`;
      refuse(firstSuspect(subject), message);
    }
  }
  if (refusals.length === 0 && sample) {
    const outcome = run(program, sample);
    if (outcome.kind !== 'unsupported') throw new Error('a run did not repeat itself');
    refuse(outcome.span, `${outcome.message}; it is reached ${describeInputs(program, sample)}`);
  }
  return refusals;
}

/** The circuit has folded away the places that constants rule out, so its places come first. */
function firstSuspect({ unfolded, system }: Subject): Span {
  const [{ routine, site }] = [
    ...(unfolded?.events ?? []).flatMap((event) =>
      event.kind === 'require' && event.stop?.reason === 'unsupported' ? [event.stop] : [],
    ),
    ...system.routines.flatMap((routine) =>
      routine.rules
        .filter((rule) => rule.kind === 'stop' && rule.reason === 'unsupported')
        .map(({ site }) => ({ routine, site })),
    ),
  ];
  return spanOf(routine.procedure, site);
}
