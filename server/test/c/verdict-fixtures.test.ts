import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CFile } from '../../src/driver/c-file';
import { check } from '../../src/driver/check';
import { LIMITS, ROOT } from '../support/check';
import { syntax } from '../support/compile';

const isUnsafe = ({ verdict, diagnostics }) =>
  verdict === 'insecure' || (verdict === 'error' && diagnostics.some(({ code }) => code === 'undefined-behaviour'));
const isNotSecure = (result) => isUnsafe(result) || result.diagnostics.some(({ code }) => code === 'unsupported');
const isUnproved = ({ verdict, diagnostics }) =>
  verdict === 'unknown' && diagnostics.some(({ code }) => code === 'possible-leak');

/** The first line gives the answer. Each line that ends in `// here` must have a leak or an error, and others may too. */
function givesAnswers(path: string) {
  const folder = join(ROOT, path);
  for (const name of readdirSync(folder).filter((file) => file.endsWith('.c'))) {
    it(`${name} gives its answer`, async () => {
      const text = readFileSync(join(folder, name), 'utf8');
      const [answer, ...words] = /\/\/ expect: (.*)/.exec(text)[1].trim().split(/\s+/);
      const harness = text.includes('// flags: --harness') && { entry: 'main', isHarness: true };
      const file = new CFile(await syntax().grammar('c'), () => undefined);
      const results = file.entries(text, { path: name, ...harness }).map((entry) => check(entry.compile({}), LIMITS));
      file.dispose();
      const meets =
        { unsafe: isUnsafe, 'not-secure': isNotSecure, unproved: isUnproved }[answer] ??
        (({ verdict }) => verdict === answer);
      assert.ok(results.length > 0 && results.every(meets), JSON.stringify(results.map(({ verdict }) => verdict)));

      const said = results.flatMap(({ leaks, diagnostics }) => [...leaks, ...diagnostics]);
      const warnings = said.filter(({ severity }) => severity === 'warning').map(({ code }) => `warn=${code}`);
      for (const word of words) assert.ok(word === 'warn=none' ? warnings.length === 0 : warnings.includes(word), word);
      const lines = said.filter(({ severity }) => severity !== 'warning').map(({ location }) => location?.line);
      text
        .split('\n')
        .forEach((line, index) => assert.ok(!line.endsWith('// here') || lines.includes(index + 1), line));
    });
  }
}

for (const path of ['test-fixtures/verdicts', 'test-fixtures/long', 'test-fixtures/projects', 'test-fixtures/events'])
  describe(path, () => givesAnswers(path));
