import { inputsOf } from '../../program/policy';
import type { Program } from '../../program/program';
import type { Leak, Run, ShownValue } from '../../verify/result';
import { replaceUnprintable } from '../terminal/text';

const MAX_LISTED_ELEMENTS = 16;

/** The command that repeats one run of a leak. Inputs of 0 are left out, unless they are sources. */
export function replayCommand(file: string, program: Program, leak: Leak, run: Run, width?: number): string {
  const assignments = inputsOf(program)
    .filter(({ name }) => leak.sources.includes(name) || !isZero(run.initial[name]))
    .flatMap(({ name }) => assignmentsOf(name, run.initial[name]));
  const path = /^-./s.test(file) ? `./${file}` : file;
  const options = width === undefined ? [] : ['--width', String(width)];
  return ['twinrun', 'run', path, ...options, ...assignments].map(shellWord).join(' ');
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

function shellWord(word: string): string {
  if (/^[\w@%+=:,./-]+$/.test(word)) return word;
  const quoted = `'${word.replaceAll("'", "'\\''")}'`;
  return replaceUnprintable(quoted, (character) => {
    const bytes = Buffer.from(character).toString('hex').replace(/../g, '\\x$&');
    return `'$'${bytes}''`;
  });
}
