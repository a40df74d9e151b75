import { DEBOUNCE_MS } from '../../server/src/lsp/features/triggers';
import { TestClient } from '../../server/test/support/lsp-client';
import { percentile } from '../statistics';
import { markdownTable } from '../table';
import { generatedProgram } from './program';
import { cancels, hovers, primitiveEdits, ruleEdits, syntaxErrors, verdicts } from './scenarios';

const PROCEDURES = 100;

const shown = (milliseconds: number): string => milliseconds.toFixed(1);
const against = (milliseconds: number, target: number): string =>
  `${target}: ${milliseconds < target ? 'met' : 'MISSED'}`;

function row(title: string, samples: readonly number[], target?: number): string[] {
  const times = [50, 95, 100].map((percent) => percentile(samples, percent));
  return [title, String(samples.length), ...times.map(shown), target ? against(times[1], target) : ''];
}

/** Each scenario gets a new server, so that none is warmed up or slowed down by another. */
async function withServer<T>(settings: object, scenario: (client: TestClient) => Promise<T>): Promise<T> {
  try {
    return await scenario(await TestClient.start({ settings }));
  } finally {
    await TestClient.stopAll();
  }
}

/** Times the bundled server over its standard input and output, as an editor would see it. */
export async function benchmarkEditor(): Promise<string> {
  const text = generatedProgram(PROCEDURES);
  const long = { mode: 'compact' };
  const rules = await withServer({}, (client) => ruleEdits(client, text));
  const errors = await withServer({}, (client) => syntaxErrors(client, text));
  const hover = await withServer(long, (client) => hovers(client, text));
  const cancel = await withServer(long, cancels);
  const primitive = await withServer({}, primitiveEdits);
  const cases = await withServer({}, verdicts);
  return [
    `Milliseconds, as a client sees them. The file has ${text.split('\n').length} lines and ${PROCEDURES} procedures.`,
    markdownTable(
      ['what', 'samples', 'median', 'p95', 'most', 'target at p95'],
      [
        row('edit to rederived rules', rules, 20),
        row('edit to syntax error', errors),
        row('hover during a check', hover.during, 20),
        row('edit to first hover', hover.first),
        row('edit to the end of a check that is in a 64-bit product', cancel, 50),
        row('edit inside X25519 to its verdict, less the debounce', primitive, 200),
      ],
    ),
    `Edit to published verdict, less the debounce of ${DEBOUNCE_MS} ms. Each edit replaces the whole text, so nothing is reused.`,
    markdownTable(
      ['core case', 'state', 'median', 'most', 'target at the median'],
      cases.map(({ name, state, samples }) => {
        const median = percentile(samples, 50);
        return [name, state, shown(median), shown(Math.max(...samples)), against(median, 50)];
      }),
    ),
  ].join('\n\n');
}
