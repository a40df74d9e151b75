import { type Case, caseOf } from '../cases';

/** Each shape adds constants to `x`, one at a time. */
export interface Shape {
  readonly name: string;
  readonly code: (size: number) => { readonly procedures: string[]; readonly statements: string[] };
}

/** Spread over the word, and different for each position. */
const addend = (position: number): number => Math.imul(position + 1, 0x9e3779b1) >>> 0;
const lines = (size: number, line: (position: number) => string): string[] =>
  Array.from({ length: size }, (_, position) => line(position));

export const SHAPES: readonly Shape[] = [
  {
    name: 'procedures',
    code: (size) => ({
      procedures: lines(size, (position) => {
        const rest = position + 1 < size ? `step${position + 1}(x)` : 'x';
        return `proc step${position}(u32 x) -> u32 { return ${rest} + ${addend(position)}; }`;
      }),
      statements: ['x := step0(x);'],
    }),
  },
  {
    name: 'statements',
    code: (size) => ({ procedures: [], statements: lines(size, (position) => `x := x + ${addend(position)};`) }),
  },
];

/** The secret passes through all of the code. Only the secure form takes it out again, which no dependency shows. */
export function programOf({ name, code }: Shape, size: number, form: 'secure' | 'leaking'): Case {
  const { procedures, statements } = code(size);
  const [answer, last] = form === 'secure' ? ['secure', 'l := x - h;'] : ['insecure l', 'l := x;'];
  const main = ['proc main() {', 'u32 x := l + h;', ...statements, last, '}'];
  const text = [`// expect: ${answer}`, 'high u32 h;', 'low u32 l;', ...procedures, ...main].join('\n');
  return caseOf(`${name} ${form}`, text);
}
