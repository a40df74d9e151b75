import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { compile } from '../support/compile';

const root = join(__dirname, '../../..');
const read = (...path: string[]) => readFileSync(join(root, ...path), 'utf8');

describe('the language manual', () => {
  it('has examples that compile', () => {
    const examples = [...read('docs/language.md').matchAll(/```sif\n([^]*?)```/g)];
    assert.ok(examples.length > 0);
    for (const [, text] of examples) assert.deepEqual(compile(text).diagnostics, []);
  });

  it("lists exactly the front end's diagnostic codes", () => {
    const files = readdirSync(join(root, 'server/src/frontend/sif'), { recursive: true, encoding: 'utf8' }).filter(
      (file) => file.endsWith('.ts'),
    );
    const source = [...files, '../../ir/lattice.ts'].map((file) => read('server/src/frontend/sif', file)).join('\n');
    const sections = read('docs/diagnostics.md')
      .split('\n## ')
      .filter((section) => section.startsWith('SIF'));
    assert.deepEqual(
      new Set(sections.join().match(/(?<=^\| `)[a-z-]+/gm)),
      new Set(source.match(/(?<=(?:\berror\(|certain\(|code:)\s*')[a-z-]+/g)),
    );
  });
});
