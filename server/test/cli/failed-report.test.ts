import assert from 'node:assert/strict';
import { JSON_FORMAT } from '../../src/cli/report/json';
import { type CheckedFile, renderOrExplain } from '../../src/cli/report/report';
import { failedCompilation, undecided } from '../../src/driver/failure';
import { DEFAULT_OPTIONS } from '../../src/driver/options';

describe('a report', () => {
  it('turns a result that cannot be rendered into an error of that file', () => {
    const compilation = failedCompilation({ severity: 'warning', code: 'time-limit', message: '' }, {});
    const checked = { file: 'a.c', compilation, result: undecided(compilation, DEFAULT_OPTIONS), poll: assert.fail };
    function render(each: CheckedFile) {
      if (each === checked) throw new Error('no such name');
      return JSON_FORMAT.render(each);
    }
    const { text, summary } = renderOrExplain({ ...JSON_FORMAT, render }, checked);
    const { file, verdict, diagnostics } = JSON.parse(text);
    assert.deepEqual([file, verdict, diagnostics[0].message], ['a.c', 'error', 'twinrun itself failed: no such name']);
    assert.deepEqual([summary.verdict, summary.codes], ['error', ['internal-error']]);
  });
});
