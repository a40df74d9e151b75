import { MODES } from '../../src/verify/result';
import { assertStatedAnswer, programsIn } from '../support/check';

for (const folder of ['core', 'paper', 'policy', 'events']) {
  describe(`test-fixtures/${folder}`, () => {
    for (const { name, text } of programsIn(`test-fixtures/${folder}`)) {
      for (const mode of MODES)
        it(`${name} gives its answer in ${mode} mode`, () => void assertStatedAnswer(text, { mode }));
    }
  });
}
