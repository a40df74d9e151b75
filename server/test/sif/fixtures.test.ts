import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { compile } from '../support/compile';

const fixtures = join(__dirname, '../../../test-fixtures');

describe('the front end on the fixtures', () => {
  for (const folder of ['core', 'paper', 'policy', 'scale']) {
    for (const file of readdirSync(join(fixtures, folder))) {
      it(`${folder}/${file}`, () => {
        const text = readFileSync(join(fixtures, folder, file), 'utf8');
        const { program, diagnostics, source } = compile(text);
        const fails = text.startsWith('// expect: error');
        assert.equal(diagnostics.length, fails ? 1 : 0, JSON.stringify(diagnostics));
        assert.equal(program === undefined, fails);
        for (const { location } of diagnostics) assert.match(source.line(location.line), /\/\/ here$/);
      });
    }
  }
});
