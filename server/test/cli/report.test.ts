import assert from 'node:assert/strict';
import { UNKNOWN_FATE } from '../../src/witness/channel';
import { renderLeak } from '../../src/cli/report/leak';
import { renderRuns } from '../../src/cli/report/runs';
import { renderSnippet } from '../../src/cli/report/snippet';
import { styleFor } from '../../src/cli/terminal/style';
import { pollFor } from '../../src/support/budget';
import type { Program } from '../../src/ir/program';
import { SourceText } from '../../src/support/source';
import type { Leak, Run } from '../../src/witness/leak';
import { remarksOn } from '../../src/witness/remarks';
import { replayCommand, replayCommands } from '../../src/witness/replay-commands';
import { check } from '../support/check';
import { programOf } from '../support/compile';

const plain = styleFor(false);

/** Underlines what stands between « and ». */
function snippet(marked: string) {
  const source = new SourceText(marked.replace(/[«»]/g, ''));
  const location = source.locate({ start: marked.indexOf('«'), end: marked.indexOf('»') - 1 });
  return renderSnippet(source, location, plain, plain.error);
}

describe('source snippets', () => {
  it('lines the underline up after tabs, wide characters and accents', () => {
    assert.deepEqual(snippet('\t/*🔑e\u0301*/ «秘密 := h;»'), [
      '   1 |     /*🔑e\u0301*/ 秘密 := h;',
      '     |             ^^^^^^^^^^',
    ]);
  });

  it('shows control characters by their code', () => {
    assert.deepEqual(snippet('\x1b[2J«\u202e»'), ['   1 | <U+001B>[2J<U+202E>', '     |            ^^^^^^^^']);
  });

  it('points at an empty range', () => {
    assert.deepEqual(snippet('l := 0«»\n'), ['   1 | l := 0', '     |       ^']);
  });

  it('cuts a very long line down to what is around the mark', () => {
    const [line, underline] = snippet(`${'a '.repeat(100_000)}«l := h;»${' b'.repeat(100_000)}`);
    assert.match(line, /^ {3}1 \| \.\.\.[a ]+l := h;[ b]+\.\.\.$/);
    assert.ok(line.length <= 120);
    assert.equal(underline.indexOf('^'), line.indexOf('l := h;'));
  });

  it('folds the middle of a range of many lines', () => {
    const lines = snippet('«a\n  b\nc\nd\ne» f');
    assert.deepEqual(lines, ['   1 | a', '     | ^', '   2 |   b', '     |   ^', ' ... |', '   5 | e f', '     | ^']);
  });
});

describe('colour', () => {
  it('is for terminals only, and gives way to NO_COLOR', () => {
    assert.equal(styleFor(true, {}).error('x'), '\x1b[1;31mx\x1b[0m');
    assert.equal(styleFor(true, { NO_COLOR: '1' }).error('x'), 'x');
    assert.equal(styleFor(false, {}).error('x'), 'x');
  });
});

describe('witnesses as text', () => {
  let program: Program;
  before(() => {
    const text = 'high int key[100]; low int l := 3; low int a, b, c, d, e, f; l := key[42];';
    program = programOf(text);
  });

  const state = (secret: string, l: string) => ({
    key: Array<string>(100).fill('0').with(42, secret),
    ...{ l, a: '0', b: '0', c: '0', d: '0', e: '0', f: '9' },
  });
  const runOf = (secret: string): Run => ({ initial: state(secret, '3'), final: state(secret, secret) });
  const location = { line: 1, column: 1, endLine: 1, endColumn: 1 };
  const common = { observer: 'low', sources: ['key'], message: '', location, path: [], replayed: true };
  const leak: Leak = { ...common, kind: 'value', sink: 'l', runs: [runOf('0'), runOf('1')] };

  it('marks what differs, and folds big arrays and equal variables', () => {
    assert.deepEqual(renderRuns(program, leak, plain, UNKNOWN_FATE), [
      '                      run 1   run 2',
      'start  high key[42]   0       1       <- differs',
      '       (99 more elements of key, the same in both runs)',
      '       low l          3       3',
      '       low a          0       0',
      '       low b          0       0',
      '       low f          9       9',
      '       (3 more variables, the same in both runs)',
      'end    low l          0       1       <- leaked',
      '       low a          0       0',
      '       low b          0       0',
      '       low c          0       0',
      '       low f          9       9',
      '       (2 more variables, the same in both runs)',
    ]);
  });

  it('says which run does not finish', () => {
    const runs = [runOf('0'), { ...runOf('1'), final: null }] as const;
    const ending = renderRuns(program, { ...common, kind: 'termination', runs }, plain, UNKNOWN_FATE).at(-1) ?? '';
    assert.match(ending, /^end +finishes +does not finish +<- leaked$/);
  });

  it('writes a replay command that a shell can take', () => {
    assert.equal(
      replayCommand("-it's\x1b.sif", program, leak, leak.runs[1], 4),
      process.platform === 'win32'
        ? `twinrun run "./-it's$([char]0x001B).sif" --width 4 "key[42]=1" f=9`
        : String.raw`twinrun run './-it'\''s'$'\x1b''.sif' --width 4 'key[42]=1' f=9`,
    );
  });
});

describe('leaks as text', () => {
  function report(statements: string, changes: Partial<Leak> = {}) {
    const text = `high int h; low int l;\n${statements}`;
    const program = programOf(text);
    const leak = { ...check(text).leaks[0], ...changes };
    const replay = replayCommands('a.sif', program, leak);
    return renderLeak(
      { file: 'a.sif', source: program.source, style: plain },
      program,
      leak,
      replay,
      pollFor(Infinity),
    ).join('\n');
  }

  it('gives bits to at most two decimals, and never as 0', () => {
    const sizes = [1, 1.001, 2, Math.log2(5), 12.345678, 1024, 0.001].map(
      (bits) => /^leaks (.*) for these public inputs$/.exec(remarksOn({ bits, replayed: true })[0])?.[1],
    );
    assert.deepEqual(sizes, ['1 bit', '1 bit', '2 bits', '2.32 bits', '12.35 bits', '1024 bits', '0.01 bits']);
  });

  it('says how much leaks only if that was counted', () => {
    assert.match(report('l := h & 3;'), /^ {2}leaks 2 bits for these public inputs$/m);
    assert.doesNotMatch(report('l := h & 3;', { bits: undefined }), /bits?\b/);
  });

  it('says when a leak was not replayed', () => {
    assert.match(report('l := h;', { replayed: false }), /too long to replay[^]*--max-steps/);
    assert.doesNotMatch(report('l := h;'), /too long/);
  });

  it('shows the state that repeats in a loop, locals included', () => {
    const text = report('property ts; proc main() { int n := 0; while h == 3 do n := 7; }');
    assert.match(text, /end .*loops forever.*<- leaked\n {2}the state that repeats at line 2:\n/);
    assert.deepEqual(text.match(/(?<=^ {4})\w+ = \d+$/gm), ['h = 3', 'n = 7', 'l = 0']);
  });

  it('shows the arguments that repeat in a recursion', () => {
    const text = report('property ts; proc f(n) { if n == 9 then f(n); } proc main() { f(h + 4); }');
    assert.match(text, /recurses forever.*\n.*repeats at line 2:\n {4}n = 9\n/);
  });

  it('shows no repeating state for a fault', () => {
    const text = report('property ts; h := 1 / h;');
    assert.match(text, /end .*faults/);
    assert.doesNotMatch(text, /repeats/);
  });

  for (const [statements, row] of [
    ['if h == 0 then skip;', /then +line 2 +(true +false|false +true) +<- leaked/],
    ['high int t[2]; h := t[h & 1];', /then +line 2 +index \d +index \d +<- leaked/],
    ['h := h % 7;', /then +line 2 +\d+ % 7 +\d+ % 7 +<- leaked/],
  ] as const) {
    it(`shows where the timing of '${statements}' differs, and not how the runs end`, () => {
      const text = report(`property ct; ${statements}`);
      assert.match(text, row);
      assert.match(text, /twinrun run .* --trace/);
      assert.doesNotMatch(text, /finish/);
    });
  }
});
