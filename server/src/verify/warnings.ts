import type { Diagnostic } from '../program/diagnostic';
import { lookup } from '../program/lookup';
import { inputsOf, isAdmitted, observersOf } from '../program/policy';
import type { Program } from '../program/program';
import { run } from '../program/run';
import type { Span } from '../program/source';
import { formatVariable, type State } from '../program/state';
import { attempt } from './limits';
import { OneRun } from './one-run';
import type { Resources } from './resources';
import type { Subject } from './subject';

const QUERY_WORK = 400_000;
const TRIAL_STEPS = 20_000;
const MAX_SHOWN_INPUTS = 6;

/** Says when a verdict holds for an empty reason, and which runs `ti` leaves out. Never changes a verdict. */
export function warningsFor(subject: Subject, isSecure: boolean, resources: Resources): Diagnostic[] {
  const { program } = subject;
  const { property, assumptions } = program.policy;
  const warnings = isSecure ? policyWarnings(program) : [];
  const query = <T>(question: (oneRun: OneRun) => T): T | undefined =>
    attempt(() => question(new OneRun(subject, resources.limitedTo(QUERY_WORK))));

  if (isSecure && !isAdmitted(program, new Map())) {
    const admitsAny = query((oneRun) => oneRun.admitsAny());
    const { span } = assumptions[0];
    if (admitsAny === undefined) warnings.push(undecided(program, 'whether any input meets the assumptions', span));
    if (admitsAny === false) {
      const message = 'no input meets the assumptions, so no run was checked';
      return [...warnings, warning(program, 'assume-unsatisfiable', message, span)];
    }
  }
  if (property !== 'ti') return warnings;

  const mayFault = subject.system.routines.some(({ rules }) => rules.some(({ kind }) => kind === 'stop'));
  const isKnownToFinish =
    !isSecure ||
    (isAdmitted(program, new Map()) && run(program, new Map(), { maxSteps: TRIAL_STEPS }).kind === 'finished');
  if (isKnownToFinish && !mayFault) return warnings;
  const endings = query((oneRun) => oneRun.endings());
  if (!endings) {
    const questions = [
      ...(isKnownToFinish ? [] : ['whether any run finishes']),
      ...(mayFault ? ['whether a run can fault'] : []),
    ];
    return [...warnings, undecided(program, questions.join(', or '))];
  }
  if (!endings.someRunFinishes) {
    const message = "no run finishes, and 'ti' compares only runs that do";
    warnings.push(warning(program, 'no-run-finishes', message));
  }
  const faults = endings.faulting.flatMap((inputs) => attempt(() => faultWarning(program, inputs, resources)) ?? []);
  return [...warnings, ...faults.sort(byPosition)];
}

function policyWarnings(program: Program): Diagnostic[] {
  const observers = observersOf(program);
  const warnings: Diagnostic[] = [];
  if (program.policy.property === 'ti' && observers.every(({ sees }) => sees.size === 0)) {
    const message = `no global is below the top level, so nothing is observed; declare an output as '${observers[0].level}'`;
    warnings.push(warning(program, 'nothing-observed', message));
  }
  if (observers.every(({ secrets }) => secrets.length === 0)) {
    const top = program.policy.lattice.levels.at(-1);
    warnings.push(
      warning(
        program,
        'no-secret',
        `no input is secret, so nothing can leak; declare a '${top}' global with no initialiser`,
      ),
    );
  }
  return warnings;
}

function faultWarning(program: Program, inputs: State, { poll }: Resources): Diagnostic {
  const outcome = run(program, inputs, { poll });
  if (outcome.kind === 'step-limit') return undecided(program, 'where a very long run faults');
  if (outcome.kind !== 'fault') throw new Error('a run that should fault does not');
  const message = `${outcome.message} ${describeInputs(program, inputs)}; 'ti' leaves such runs out`;
  return warning(program, 'possible-fault', message, outcome.span);
}

function describeInputs(program: Program, inputs: State): string {
  const all = inputsOf(program);
  if (all.length === 0) return 'in every run';
  const shown =
    all.length <= MAX_SHOWN_INPUTS ? all : all.filter(({ name }) => lookup(inputs, name).some((value) => value !== 0n));
  const values = shown.map((input) => `${input.name} = ${formatVariable(input, lookup(inputs, input.name), Infinity)}`);
  if (shown.length < all.length) values.push(`every ${shown.length > 0 ? 'other ' : ''}input is 0`);
  return `when ${values.join(', ')}`;
}

function undecided(program: Program, question: string, span?: Span): Diagnostic {
  return warning(
    program,
    'side-check-undecided',
    `could not tell quickly ${question}; the verdict does not depend on it`,
    span,
  );
}

function warning({ source }: Program, code: string, message: string, span?: Span): Diagnostic {
  return { severity: 'warning', code, message, ...(span && { location: source.locate(span) }) };
}

function byPosition({ location: first }: Diagnostic, { location: second }: Diagnostic): number {
  return (first?.line ?? 0) - (second?.line ?? 0) || (first?.column ?? 0) - (second?.column ?? 0);
}
