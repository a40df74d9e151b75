import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/check';
import { assertAnswer } from './front-end';

describe('test-fixtures/c', () => {
  const folder = join(ROOT, 'test-fixtures/c');
  for (const name of readdirSync(folder).filter((file) => file.endsWith('.c'))) {
    it(`${name} gives its answer`, () => {
      const text = readFileSync(join(folder, name), 'utf8');
      assertAnswer(/\/\/ expect: (.*)/.exec(text)[1], text);
    });
  }
});
