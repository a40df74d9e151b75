import assert from 'node:assert/strict';
import { goalsOf } from '../../src/engines/goal';
import { Resources } from '../../src/engines/resources';
import { MODES } from '../../src/verify/result';
import { Subject } from '../../src/engines/subject';
import { explain } from '../../src/witness/explain';
import { check } from '../support/check';
import { programOf } from '../support/compile';

const HEAD = 'high int h, k; low int l;\n';
const quote = (text: string, { line, column, endColumn }) =>
  text.split('\n')[line - 1].slice(column - 1, endColumn - 1);

for (const mode of MODES) {
  describe(`a witness in ${mode} mode`, () => {
    const leakOf = (body: string) => {
      const [leak] = check(HEAD + body, { mode }).leaks;
      return {
        ...leak,
        at: quote(HEAD + body, leak.location),
        quoted: leak.path.map(({ location }) => quote(HEAD + body, location)),
      };
    };

    it('has the smallest inputs, and as few sources as will do', () => {
      const { sources, runs, message } = leakOf('l := h + k;');
      assert.deepEqual([sources, message], [['h'], "high 'h' flows to low 'l'"]);
      assert.deepEqual(runs, [
        { initial: { h: '0', k: '0', l: '0' }, final: { h: '0', k: '0', l: '0' } },
        { initial: { h: '1', k: '0', l: '0' }, final: { h: '1', k: '0', l: '1' } },
      ]);
    });

    it('names two sources when one will not do', () => {
      assert.deepEqual(leakOf('while h != k do skip; l := h;').sources, ['h', 'k']);
    });

    it('prefers a negative value near zero', () => {
      assert.equal(leakOf('high i8 s; if s < 0 then l := 1;').runs[1].initial.s, '-1');
    });

    it('follows the path through arguments, branches and results', () => {
      const { quoted, at } = leakOf(
        'proc f(a) -> int { if a == 3 then return 1; return 0; }\nproc main() { int t := f(h); l := t; l := l + 1; }',
      );
      assert.deepEqual(
        quoted.map((text) => text.replace(/ then$|;$/, '').replace(/^int /, '')),
        ['f(h)', 'if a == 3', 'return 1', 't := f(h)', 'l := t', 'l := l + 1'],
      );
      assert.equal(at, 'l := t;');
    });

    it('does not follow an operand whose difference is lost', () => {
      const { leaks } = check(`${HEAD}low int m;\nm := h;\nl := m * 0 + h;`, { mode });
      assert.deepEqual(
        leaks.map(({ sink, location }) => `${sink} ${location.line}`),
        ['l 4', 'm 3'],
      );
    });

    it('keeps the path short through a long loop', () => {
      assert.ok(leakOf('int t := 0; for i in 0..200 do t := t * 3 + h; l := t + h;').path.length <= 3);
    });
  });
}

describe('replay', () => {
  const attempt = (text: string, first, second) => () => {
    const program = programOf(text);
    const inputs = [first, second].map(
      (values) => new Map(Object.entries(values).map(([name, value]) => [name, [BigInt(value)]])),
    );
    explain(new Subject(program), goalsOf(program)[0], inputs, new Resources(() => undefined, 64));
  };

  it('refuses two runs that end alike', () =>
    assert.throws(attempt(`${HEAD}l := h / 2;`, { h: 0 }, { h: 1 }), /do not show a leak/));
  it('refuses two runs that start unlike', () =>
    assert.throws(attempt(`${HEAD}l := l + h;`, { l: 0 }, { l: 1 }), /do not show a leak/));
  it('refuses a run that does not finish', () =>
    assert.throws(attempt(`${HEAD}l := h; while h do skip;`, { h: 0 }, { h: 1 }), /do not show a leak/));
});
