import type { Diagnostic } from '../support/diagnostic';
import { spanOf } from '../ir/program';
import { run } from '../interpreter/run';
import type { Span } from '../support/source';
import type { State } from '../ir/state';
import { canStop, findStops } from '../engines/circuit/endings';
import { wordsFor } from './limit-warning';
import { limitOf } from '../engines/limits';
import type { Resources } from '../engines/resources';
import type { CheckResult } from './result';
import type { Question } from '../engines/goal';
import type { Subject } from '../engines/subject';
import { describeInputs, sampleThatEnds } from './warnings';

const LISTING_WORK = 400_000;

export interface Refusal {
  readonly error: Diagnostic;
  /** The run only went past a size that was not given. */
  readonly lacksSize: boolean;
}

/** An error for each thing outside the model that an admitted run reaches, or cannot be shown not to reach. */
export function refusalsFor(subject: Subject, resources: Resources): Refusal[] {
  const { program, system } = subject;
  if (!canStop(system, 'unsupported')) return [];
  const refusals: Refusal[] = [];
  const refuse = (span: Span, message: string, lacksSize = false): void => {
    const error: Diagnostic = {
      severity: 'error',
      code: 'unsupported',
      message,
      location: program.source.locate(span),
    };
    refusals.push({ error, lacksSize });
  };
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
        const stop = outcome.kind === 'unsupported' ? outcome : undefined;
        const message = `${stop?.message ?? 'this is not supported'}; it is reached ${describeInputs(program, inputs)}`;
        refuse(spanOf(routine.procedure, site), message, stop?.lacksSize);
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
    refuse(outcome.span, `${outcome.message}; it is reached ${describeInputs(program, sample)}`, outcome.lacksSize);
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

/**
 * Runs that go past a missing size are not followed, so nothing is proved. A leak in the others is real, though: it is
 * reported, with those accesses as faults.
 */
export function despiteMissingSizes(
  result: CheckResult,
  refusals: readonly Refusal[],
  open: readonly Question[],
): CheckResult {
  const errors = refusals.map(({ error }) => error);
  const { verdict, property, mode, width, stats } = result;
  if (verdict !== 'insecure') return { verdict: 'error', property, mode, width, leaks: [], diagnostics: errors, stats };
  const faults = errors.map((error): Diagnostic => ({ ...error, severity: 'warning', code: 'possible-fault' }));
  return { ...result, ...(open.length > 0 && { undecided: open }), diagnostics: [...faults, ...result.diagnostics] };
}
