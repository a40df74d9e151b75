// The oracle for generated functions: what gcc's code does on every input, on a stack that is filled with the secret.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { type Flow, OUTPUTS, PRELUDE } from './flow-generator';
import { linesPrintedBy } from './gcc';

export interface Observation {
  /** The outputs that leak, and the other kinds of leak, under the function's property. */
  readonly leaks: string[];
  readonly undefined: boolean;
}

/** In the order of the digits that observer.h prints. */
const FINDINGS = [...OUTPUTS, 'termination', 'timing', 'undefined'];
const OBSERVED = { ti: OUTPUTS, ts: [...OUTPUTS, 'termination'], ct: ['timing'] };
const SANITIZED = ['-fsanitize=address,shift-exponent', '-fsanitize-recover=address'];

/** Only `ct` needs a trace, and taking every address would keep the optimiser from its work. */
const UNTIMED = `#undef BRANCH
#undef AT
#undef SEEN
#define BRANCH(condition) (condition)
#define AT(place) (place)
#define SEEN(value) (value)
`;

function findingsOf(flows: Flow[], flags: string[]) {
  const define = ({ seed, text, release }: Flow) =>
    `${text}int r${seed}(uint8_t h, uint8_t l, struct io *io) { return ${release}; }\n`;
  const subjects = flows.map(
    ({ seed, replyType, openChoices }) =>
      `{ (void *)f${seed}, (void *)r${seed}, sizeof(${replyType}), ${openChoices} }`,
  );
  const program = [
    PRELUDE,
    ...flows.filter(({ property }) => property === 'ct').map(define),
    UNTIMED,
    ...flows.filter(({ property }) => property !== 'ct').map(define),
    `static const struct subject subjects[] = { ${subjects.join(',\n')} };`,
    `int main(void) { for (int at = 0; at < ${flows.length}; at++) observe(subjects + at); }`,
  ];
  const lines = linesPrintedBy(program.join('\n'), ['-include', join(__dirname, 'observer.h'), ...flags]);
  return new Map(
    flows.map((flow, index) => {
      const line = lines[index];
      return [flow, line === 'crashed' ? ['undefined'] : FINDINGS.filter((_, at) => line[at] === '1')];
    }),
  );
}

/** The plain builds get only what the sanitizers pass, since they would run on past undefined behaviour. */
export function observe(flows: Flow[]): Observation[] {
  const sanitized = findingsOf(flows, SANITIZED);
  const defined = flows.filter((flow) => !sanitized.get(flow).includes('undefined'));
  const builds = [sanitized, findingsOf(defined, ['-O0']), findingsOf(defined, ['-O2'])];
  return flows.map((flow) => {
    const found = builds.flatMap((build) => build.get(flow) ?? []);
    const isUndefined = found.includes('undefined');
    assert.ok(flow.hazards.undefined || !isUndefined, `The generator wrote undefined behaviour in\n${flow.text}`);
    return { leaks: OBSERVED[flow.property].filter((name) => found.includes(name)), undefined: isUndefined };
  });
}
