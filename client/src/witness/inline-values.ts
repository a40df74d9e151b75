import type { Pair, TraceStep } from '../../../server/src/witness/trace-data';

/** Beside the witness, the editor has little room. */
const MAX_LENGTH = 28;

/** What the editor shows after a step's line, for each run. Together they read `x = 4 │ 0`. */
export function inlineValues(step: TraceStep): Pair<string> {
  const [first, second] = [valuesIn(step, 0), valuesIn(step, 1)];
  const target = /^[^ (]+ = /.exec(first)?.[0] ?? '';
  return [shortened(first), `│ ${shortened(second.startsWith(target) ? second.slice(target.length) : second)}`];
}

/** What the step does and, if that names no value, the differing numbers that it reads. */
function valuesIn({ effects, variables }: TraceStep, run: number): string {
  const effect = effects[run];
  if (effect === null) return 'not here';
  if (effect.includes(' = ') || effect.startsWith('return')) return effect;
  const read = variables.filter(
    ({ isNamed, differs, values }) => isNamed && differs && /^-?\w+$/.test(values[run] ?? ''),
  );
  return [effect, ...read.map(({ name, values }) => `${name} = ${values[run]}`)].join(', ');
}

function shortened(text: string): string {
  const characters = [...text];
  return characters.length > MAX_LENGTH ? `${characters.slice(0, MAX_LENGTH - 1).join('')}…` : text;
}
