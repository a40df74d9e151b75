import { seenBy } from '../ir/events';
import { inputsOf } from '../ir/policy';
import type { Program } from '../ir/program';
import { buildCommands, type SourceBuild } from './build-commands';
import type { Leak, Run, ShownValue } from './leak';
import { SHELL } from '../support/shell';

const MAX_LISTED_ELEMENTS = 16;
/** How many `twinrun run` prints. */
export const DEFAULT_MAX_EVENTS = 1000;

/** The command that repeats one run of a leak. Inputs of 0 are left out, unless they are sources. */
export function replayCommand(file: string, program: Program, leak: Leak, run: Run, width?: number): string {
  const assignments = inputsOf(program)
    .filter(({ name }) => leak.sources.includes(name) || !isZero(run.initial[name]))
    .flatMap(({ name }) => assignmentsOf(name, run.initial[name]));
  const path = /^-./s.test(file) ? `./${file}` : file;
  const options = width === undefined ? [] : ['--width', String(width)];
  return ['twinrun run', SHELL.path(path), ...options, ...assignments.map(SHELL.word)].join(' ');
}

/** The commands that repeat both runs of a leak. `width` is the command line's override, which a replay has to repeat. */
export function replayCommands(file: string, program: Program, leak: Leak, width?: number): string[] {
  // Only a run's steps show a timing leak.
  const options = (leak.kind === 'timing' ? ' --trace' : '') + eventOptions(program, leak);
  const commands = leak.runs.map((run) => replayCommand(file, program, leak, run, width) + options);
  return leak.replayed ? commands : [...commands, '(a run this long may need a larger --max-steps)'];
}

/** Those that make a run print what the observer sees, as far as the first difference. */
function eventOptions(program: Program, { observer, runs, earlierEvents = 0 }: Leak): string {
  const needed = earlierEvents + Math.max(...runs.map(({ events = [] }) => events.length));
  const hidesSome = seenBy(program, observer) !== program;
  return (
    (hidesSome ? ` --observer ${SHELL.word(observer)}` : '') +
    (needed > DEFAULT_MAX_EVENTS ? ` --max-events ${needed}` : '')
  );
}

/** The same for a C function, whose witness may have been saved as a program. */
export function compileCommands(witnessFile: string | undefined, builds: readonly SourceBuild[] = []): string[] {
  if (witnessFile === undefined) return ['(add --save-witness FOLDER for a C program that makes both calls)'];
  return buildCommands(witnessFile, builds);
}

export function isZero(value: ShownValue): boolean {
  return Array.isArray(value) ? value.every(isZero) : value === '0' || value === false;
}

function assignmentsOf(name: string, value: ShownValue): string[] {
  const whole = [`${name}=${String(value)}`];
  if (!Array.isArray(value) || value.length <= MAX_LISTED_ELEMENTS) return whole;
  const sparse = value.flatMap((element, index) => (isZero(element) ? [] : [`${name}[${index}]=${element}`]));
  return sparse.join(' ').length < whole[0].length ? sparse : whole;
}
