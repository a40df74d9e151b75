import assert from 'node:assert/strict';
import { addOrExplain, type CheckedFile } from '../../src/cli/report/report';
import { failedCompilation, undecided } from '../../src/driver/failure';
import { DEFAULT_OPTIONS } from '../../src/driver/options';

describe('a report', () => {
  it('turns a result that cannot be written into an error of that file', () => {
    const compilation = failedCompilation({ severity: 'warning', code: 'time-limit', message: '' }, {});
    const checked = { file: 'a.c', compilation, result: undecided(compilation, DEFAULT_OPTIONS) };
    const written: string[] = [];
    function add(each: CheckedFile) {
      if (each === checked) throw new Error('no such name');
      written.push(each.file, each.result.verdict, ...each.result.diagnostics.map(({ message }) => message));
    }
    assert.equal(addOrExplain({ add, finish: assert.fail }, checked), 'error');
    assert.deepEqual(written, ['a.c', 'error', 'twinrun itself failed: no such name']);
  });
});
