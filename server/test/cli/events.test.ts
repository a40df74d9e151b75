import assert from 'node:assert/strict';
import { renderLeak } from '../../src/cli/report/leak';
import { styleFor } from '../../src/cli/terminal/style';
import { pollFor } from '../../src/support/budget';
import { describeEvent } from '../../src/witness/event-text';
import { replayCommands } from '../../src/witness/replay-commands';
import { traceLeak } from '../../src/witness/trace';
import { check, programsIn } from '../support/check';
import { programOf } from '../support/compile';
import { twinrun } from '../support/product';

function reportOf(text: string) {
  const program = programOf(text);
  const view = { file: 'a.sif', source: program.source, style: styleFor(false) };
  return renderLeak(view, program, check(text).leaks[0], [], pollFor(50)).join('\n');
}

describe('events in a report', () => {
  it('marks a run that ends, and one that just stops', () => {
    assert.match(reportOf('high bool h; if h then output(1);'), /events line 1 +the run ends +output 1 +<- leaked/);
    assert.match(
      reportOf('property ts; high bool h; while h do skip; while true do output(2);'),
      /output 2 +nothing: it hangs +<- leaked/,
    );
  });

  it('tells two reveals apart by their places, and two outputs by their levels', () => {
    assert.match(
      reportOf('high bool h; if h then reveal(0); else reveal(0);'),
      /line 1:40 \| line 1:24 +reveal 0 +reveal 0/,
    );
    assert.match(
      reportOf('lattice a < b < c; c bool h; output(0, a); output(h, b);'),
      /output 0 to a +output 0 to a\n.*output false to b +output true to b/,
    );
  });

  it('shows bytes of text as an escaped string, after their stream', () => {
    const event = { kind: 'output', level: 'low', isText: true, location: undefined } as const;
    const value = [97, 34, 10, 27, 255].map(String);
    assert.equal(describeEvent({ ...event, channel: '2', value }, false), 'stderr: "a\\"\\n\\x1b\\xff"');
    assert.equal(describeEvent({ ...event, channel: '7', value: ['96'] }, false), 'descriptor 7: "`"');
  });

  it('traces the leak of each fixture to its place, under each property', () => {
    for (const { name, text } of programsIn('test-fixtures/events')) {
      for (const property of ['ti', 'ts', 'ct'] as const) {
        for (const leak of check(text, { property }).leaks) {
          const { rows, events } = traceLeak(programOf(text, { property }), leak);
          const marked = rows.find((row) => row.kind !== 'fold' && row.marks.includes('leak'));
          assert.deepEqual(marked?.kind !== 'fold' && marked.location, leak.location, `${name} under ${property}`);
          if (leak.kind === 'output') assert.ok(events.rows.at(-1).differs, name);
        }
      }
    }
  });
});

describe('events in twinrun run', () => {
  it("shows a late leak by the leak's own commands, though a run never ends", () => {
    const input = `lattice a < b < c; c bool h; output(5, b);
      for u16 i in 0..1000 do output(1);
      if h then output(2);
      while true do output(1);`;
    const commands = replayCommands('-', programOf(input), check(input).leaks[0]);
    const outputs = commands.map((command) => twinrun(command.split(' ').slice(1), { input }));
    assert.deepEqual(outputs.map(({ stdout }) => stdout.trimEnd().split('\n').at(-1)).sort(), ['output 1', 'output 2']);
    for (const { status, stderr } of outputs)
      assert.ok(status === 3 && /more events follow.*never ends/s.test(stderr), stderr);
  });

  it('has them among the steps of a trace, before a fault', () => {
    const { stdout, status } = twinrun(['run', '-', '--trace'], { input: 'int x; reveal(true, high); output(1 / x);' });
    assert.deepEqual([status, stdout.trim().split(/ {2,}/).at(-1)], [3, 'reveals true to high']);
  });
});
