import type { Diagnostic } from '../support/diagnostic';
import { lookup } from '../support/lookup';
import { inputsOf, isAdmitted, observersOf } from '../ir/policy';
import type { Program } from '../ir/program';
import { run } from '../interpreter/run';
import type { Span } from '../support/source';
import { formatVariable, type State } from '../ir/state';
import { ruleCount } from '../pushdown/system';
import { Samples } from '../engines/testing/samples';
import { admitsAnyInput, canStop, findStops, someRunFinishes } from '../engines/circuit/endings';
import { attempt } from '../engines/limits';
import type { Resources } from '../engines/resources';
import type { Subject } from '../engines/subject';

const QUERY_WORK = 400_000;
/** Where a fault is undefined behaviour, a verdict says little until faults are ruled out. */
const UNDEFINED_FAULT_WORK = 16_000_000;
const WORK_PER_RULE = 100;
const TRIAL_RUNS = 4;
const TRIAL_STEPS = 20_000;
const FAULT_REPLAY_STEPS = 1_000_000;
const MAX_SHOWN_INPUTS = 6;
const MAX_SHOWN_ZEROS = 8;

/** Says when a verdict holds for an empty reason, and which runs `ti` leaves out. Never changes a verdict. */
export function warningsFor(subject: Subject, isSecure: boolean, resources: Resources): Diagnostic[] {
  const { program } = subject;
  const { property, assumptions } = program.policy;
  const warnings = isSecure ? policyWarnings(program) : [];
  const query = <T>(question: (subject: Subject, limited: Resources) => T, work = QUERY_WORK): T | undefined =>
    attempt(() => question(subject, resources.limitedTo(work + WORK_PER_RULE * ruleCount(subject.system))));

  if (isSecure && !isAdmitted(program, new Map())) {
    const admitsAny = query(admitsAnyInput);
    const { span } = assumptions[0];
    if (admitsAny === undefined) warnings.push(undecided(program, 'whether any input meets the assumptions', span));
    if (admitsAny === false) {
      const message = 'no input meets the assumptions, so no run was checked';
      return [...warnings, warning(program, 'assume-unsatisfiable', message, span)];
    }
  }
  if (property !== 'ti' && !(isSecure && program.warnsOfFaults)) return warnings;

  const finishes =
    property !== 'ti' || !isSecure || attempt(() => someSampleFinishes(subject, resources)) || query(someRunFinishes);
  if (finishes === undefined) warnings.push(undecided(program, 'whether any run finishes'));
  if (finishes === false)
    warnings.push(warning(program, 'no-run-finishes', "no run finishes, and 'ti' compares only runs that do"));
  if (!canStop(subject.system, 'fault')) return warnings;

  const faults: Diagnostic[] = [];
  const findFaults = (_: Subject, limited: Resources): boolean => {
    findStops(subject, 'fault', limited, (inputs) => faults.push(faultWarning(program, inputs, limited)));
    return true;
  };
  const isComplete = query(findFaults, isSecure && program.warnsOfFaults ? UNDEFINED_FAULT_WORK : QUERY_WORK);
  const effect = program.warnsOfFaults ? 'nothing past a fault was checked' : undefined;
  return [
    ...warnings,
    ...faults.sort(byPosition),
    ...(isComplete ? [] : [undecided(program, 'whether a run can fault', undefined, effect)]),
  ];
}

function someSampleFinishes(subject: Subject, resources: Resources): boolean {
  return sampleThatEnds('finished', subject, resources) !== undefined;
}

/** Tries a few admitted inputs. */
export function sampleThatEnds(
  kind: 'finished' | 'unsupported',
  subject: Subject,
  { poll }: Resources,
): State | undefined {
  const { program, system } = subject;
  const samples = new Samples(subject, poll);
  const maxSteps = TRIAL_STEPS + 2 * ruleCount(system);
  for (let round = 0; round < TRIAL_RUNS; round++) {
    const inputs = samples.inputs(round);
    if (isAdmitted(program, inputs) && run(program, inputs, { maxSteps, poll }).kind === kind) return inputs;
  }
  return undefined;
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
  const outcome = run(program, inputs, { maxSteps: FAULT_REPLAY_STEPS, poll });
  if (outcome.kind === 'step-limit') return undecided(program, 'where a very long run faults');
  if (outcome.kind !== 'fault') throw new Error('a run that should fault does not');
  const effect = program.policy.property === 'ti' ? "'ti' leaves such runs out" : 'such runs are checked only this far';
  const message = `${outcome.message} ${describeInputs(program, inputs)}; ${effect}`;
  return warning(program, 'possible-fault', message, outcome.span);
}

export function describeInputs(program: Program, inputs: State): string {
  const all = inputsOf(program);
  if (all.length === 0) return 'in every run';
  const isShort = all.length <= MAX_SHOWN_INPUTS && all.every(({ length = 1 }) => length <= MAX_SHOWN_ZEROS);
  const shown = isShort ? all : all.filter(({ name }) => lookup(inputs, name).some((value) => value !== 0n));
  const values = shown.map((input) => `${input.name} = ${formatVariable(input, lookup(inputs, input.name), Infinity)}`);
  if (shown.length < all.length) values.push(`every ${shown.length > 0 ? 'other ' : ''}input is 0`);
  return `when ${values.join(', ')}`;
}

function undecided(
  program: Program,
  question: string,
  span?: Span,
  effect = 'the verdict does not depend on it',
): Diagnostic {
  return warning(program, 'side-check-undecided', `could not tell quickly ${question}; ${effect}`, span);
}

function warning({ source }: Program, code: string, message: string, span?: Span): Diagnostic {
  return { severity: 'warning', code, message, ...(span && { location: source.locate(span) }) };
}

function byPosition({ location: first }: Diagnostic, { location: second }: Diagnostic): number {
  return (first?.line ?? 0) - (second?.line ?? 0) || (first?.column ?? 0) - (second?.column ?? 0);
}
