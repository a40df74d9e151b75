import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/product';

const read = (...path: string[]) => readFileSync(join(ROOT, ...path), 'utf8');

/** Each finds an expression that is given as a diagnostic's code. */
const CODE_EXPRESSIONS = [
  /(?:severity: .*?|^ *)code: ([^,\n]*),\s*(?:message|severity|name)/gm,
  /\bproblem\(\s*('.*?')/g,
  /\bwarning\(\s*\w+,\s*('.*?')/g,
  /const (?:INTERNAL_ERROR|INVALID_PROJECT|INVALID_DATABASE|LINK_FAILED|PASSED_OVER) = ('.*?')/g,
  /\b(?:noteAt\(\s*'\w+',|ProjectError\()\s*('.*?')/g,
  /interface Interruption \{[^}]*?kind: (.*);/g,
  /type Obstacle =[^|]*\| ('.*?')/g,
];

/** A front end's codes have sections and a test of their own. */
function codesInSource() {
  const source = readdirSync(join(ROOT, 'server/src'), { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.ts') && !/^frontend.(sif|c)\b/.test(file))
    .map((file) => read('server/src', file))
    .join('\n');
  const expressions = CODE_EXPRESSIONS.flatMap((pattern) => [...source.matchAll(pattern)].map((match) => match[1]));
  const results = expressions.map((expression) => expression.replace(/.*\?/, ''));
  return new Set(results.flatMap((result) => result.match(/(?<=')[a-z][a-z\d-]*(?=')/g) ?? []));
}

describe('docs/diagnostics.md', () => {
  it('lists exactly the codes of the checker, the driver, the command line and the server', () => {
    const sections = read('docs/diagnostics.md')
      .split('\n## ')
      .filter((section) => !/^(SIF|C) /.test(section));
    assert.deepEqual(new Set(sections.join().match(/(?<=^\| `)[a-z\d-]+/gm)), codesInSource());
  });
});
