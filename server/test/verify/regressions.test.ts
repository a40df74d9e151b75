import assert from 'node:assert/strict';
import { LimitError } from '../../src/support/budget';
import { MODES } from '../../src/verify/result';
import { Subject } from '../../src/engines/subject';
import { verify } from '../../src/verify/verify';
import { check, LIMITS } from '../support/check';
import { programOf } from '../support/compile';

const leaksOf = ({ leaks }) => leaks.map(({ sink, kind }) => sink ?? kind);

describe('hard cases', () => {
  for (const [stop, later] of [
    ['y := 1 / 0;', 'y := 1 / u8(x == 77);'],
    ['while true do skip;', 'while x * 3 != 231 do skip;'],
  ]) {
    it(`counts a run that ends at '${stop}', whatever public code would have followed`, () => {
      const text = `property ts; high u8 h; low u8 n; u8 x := 0, y := 0;
        proc f() { if h != 110 then { while x < n do x := x + 1; } else { ${stop} } }
        proc main() { f(); ${later} }`;
      for (const mode of MODES) assert.deepEqual(leaksOf(check(text, { mode })), ['termination'], mode);
    });
  }

  it('keeps a circuit within the memory limit', () => {
    const subject = new Subject(programOf('high u8 h; u8 a[256]; for u8 i in 0..255 do a[h + i] := i;'));
    assert.throws(() => subject.circuit({ poll() {}, memoryMb: 4 }), new LimitError('memory'));
  });

  it('can be stopped while it slices a loop', () => {
    let isStopped = false;
    const subject = new Subject(programOf('high u8 h; while h != 0 do h := h - 1;'), undefined, () => {
      if (isStopped) throw new LimitError('cancelled');
    });
    const { region } = subject.circuit({ poll() {}, memoryMb: 4 }).events.find((event) => event.kind === 'region');
    isStopped = true;
    assert.throws(() => region.sliceFor('ending'), new LimitError('cancelled'));
  });

  it('shows that nothing unsupported is reached after a long loop that calls its own procedure', () => {
    const errorsFor = (condition: string) => {
      const program = programOf(`width 13; high int h; low int l; int g := 0; assume h == 6000;
        proc f(n) { while n != 0 do { n := n - 1; g := g + 1; f(0); } }
        proc main() { f(h); if ${condition} then skip; }`);
      const main = program.procedures.get('main');
      const body = main.body.map((statement) =>
        statement.kind === 'if' ? { ...statement, kind: 'require', reason: 'unsupported', message: 'no' } : statement,
      );
      Object.assign(main, { body });
      const { diagnostics } = verify(program, LIMITS);
      return diagnostics.filter(({ severity }) => severity === 'error').map(({ message }) => message);
    };
    assert.deepEqual(errorsFor('g == h'), []);
    assert.deepEqual(errorsFor('g != h'), ['no; it is reached when h = 6000, l = 0']);
  });
});

describe('a goto over a declaration', () => {
  it('leaves the local at 0 in every mode', () => {
    const program = programOf('high bool h; low int l; proc main() { if h then skip; int t := 5; l := t; }');
    const main = program.procedures.get('main');
    const [branch, declare, assign] = main.body;
    const { site } = branch;
    const body = [
      { ...branch, whenTrue: [{ kind: 'goto', label: 0, site }] },
      declare,
      { kind: 'label', label: 0, site },
      assign,
    ];
    const jumping = { ...program, procedures: new Map([['main', { ...main, body }]]) };
    for (const mode of MODES) {
      const [{ runs }] = verify(jumping, { ...LIMITS, mode, tuning: { testing: false } }).leaks;
      assert.deepEqual(
        runs.map(({ final }) => final.l),
        ['5', '0'],
        mode,
      );
    }
  });
});

describe('the lockstep product', () => {
  it("never multiplies the sizes of the two runs' relations", () => {
    const text = 'width 3; property ct; high int h; u8 v := 0; while h != 0 do { h := h - 2; v := (v - 1) * v; }';
    const { verdict, stats } = check(text, { mode: 'compact', memoryMb: 64 });
    assert.equal(verdict, 'insecure', JSON.stringify(stats));
  });
});
