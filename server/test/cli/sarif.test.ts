import assert from 'node:assert/strict';
import { folderWith, LEAKY, SECURE, twinrun } from '../support/product';

const IMPLICIT = 'high bool h;\nlow int l := 0;\nif h then\n  l := 1;\n';

function sarifOf(files: Record<string, string>) {
  const { status, stdout } = twinrun(['check', '--format', 'sarif', ...Object.keys(files)], { cwd: folderWith(files) });
  const { version, runs } = JSON.parse(stdout);
  assert.equal(version, '2.1.0');
  return { status, ...runs[0] };
}

describe('--format sarif', () => {
  it('gives a leak with a relative URI, and its two runs as thread flows', () => {
    const { status, results, invocations } = sarifOf({ 'my dir/é #1.sif': IMPLICIT, 'safe.sif': SECURE });
    assert.deepEqual([status, results.length, invocations[0].executionSuccessful], [1, 1, true]);
    const [{ ruleId, locations, codeFlows }] = results;
    assert.equal(ruleId, 'leak');
    assert.deepEqual(locations[0].physicalLocation, {
      artifactLocation: { uri: 'my%20dir/%C3%A9%20%231.sif', uriBaseId: '%SRCROOT%' },
      region: { startLine: 4, startColumn: 3, endLine: 4, endColumn: 10 },
    });
    const flows = codeFlows[0].threadFlows.map(({ initialState, locations }) => [
      initialState.h.text,
      locations.map(({ location }) => location.physicalLocation.region.startLine),
    ]);
    assert.deepEqual(flows, [
      ['false', [1, 3, 2]],
      ['true', [1, 3, 4, 2]],
    ]);
  });

  it('keeps a fingerprint when its line moves, and only then', () => {
    const { results } = sarifOf({
      'a.sif': LEAKY,
      'b.sif': `// new\n\n${LEAKY.replace('l :=', '  l  :=')}`,
      'c.sif': IMPLICIT,
    });
    const [original, moved, other] = results.map(({ partialFingerprints }) => partialFingerprints['twinrun/v1']);
    assert.equal(moved, original);
    assert.notEqual(other, original);
  });

  it('reports an error under its code, with braces escaped, and says that the run failed', () => {
    const { status, results, invocations, tool } = sarifOf({ 'bad.sif': 'low int l;\nproc main() { l := 1;\n' });
    assert.deepEqual([status, results[0].level, invocations[0].executionSuccessful], [2, 'error', false]);
    assert.match(results[0].message.text, /'\}\}'|'\{\{'/);
    assert.ok(tool.driver.rules.some(({ id }) => id === results[0].ruleId));
  });
});
