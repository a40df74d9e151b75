import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { check, limitsOf } from '../../src/driver/check';
import { compileText, IncrementalCompiler } from '../../src/driver/compile';
import { IncrementalChecker } from '../../src/driver/incremental-check';
import { DEFAULT_OPTIONS } from '../../src/driver/options';
import { syntax } from '../support/compile';
import { LEAKY, ROOT } from '../support/product';

const freshCheck = (text: string) => check(compileText(syntax(), text, {}), DEFAULT_OPTIONS);
const untimed = (result) => ({ ...result, stats: undefined });

describe('IncrementalChecker', () => {
  let compiler: IncrementalCompiler;
  let checker: IncrementalChecker;
  beforeEach(() => (checker = new IncrementalChecker((compiler = new IncrementalCompiler(syntax())))));
  afterEach(() => compiler.dispose());

  for (const suite of ['core', 'policy']) {
    it(`moves the result of each ${suite} case to where a fresh check puts it`, () => {
      const folder = join(ROOT, 'test-fixtures', suite);
      for (const file of readdirSync(folder)) {
        const text = readFileSync(join(folder, file), 'utf8');
        const spread = `/* 🔑 */ ${text.replaceAll(';\n', ';\r\n\n // note\n   ')}`;
        const { verdict } = checker.check(text, DEFAULT_OPTIONS).result;
        const { result, reused } = checker.check(spread, DEFAULT_OPTIONS);
        assert.deepEqual(untimed(result), untimed(freshCheck(spread)), file);
        assert.equal(reused, verdict !== 'error', file);
      }
    });
  }

  const SECURE = 'lattice low < high; high int h; low int l; int t := 0; assume h < 2; declassify h > 0; l := h + t;';
  for (const [old, inserted] of [
    ['h < 2', 'h < 3'],
    ['h > 0', 'h > 1'],
    ['h > 0', 'h > 0 to high'],
    ['t := 0', 't'],
  ] as const) {
    it(`keeps no verdict when '${old}' becomes '${inserted}'`, () => {
      assert.equal(checker.check(SECURE, DEFAULT_OPTIONS).result.verdict, 'secure');
      const { result, reused } = checker.check(SECURE.replace(old, inserted), DEFAULT_OPTIONS);
      assert.deepEqual([result.verdict, reused], ['insecure', false]);
    });
  }

  it('keeps no verdict for other options', () => {
    checker.check(LEAKY, DEFAULT_OPTIONS);
    assert.equal(checker.check(LEAKY, { ...DEFAULT_OPTIONS, mode: 'ordinary' }).result.mode, 'ordinary');
    assert.equal(checker.check(LEAKY, { ...DEFAULT_OPTIONS, property: 'ct' }).result.verdict, 'secure');
  });

  it('is never secure when cancelled, at whatever moment, and then checks as a fresh one would', () => {
    const program = (round: number) =>
      `width 4; high int h; low int l; proc f() { l := l / h + ${round}; } proc main() { f(); }`;
    let stopped = true;
    for (let allowed = 0, round = 0; stopped; allowed += 1 + (allowed >> 1)) {
      let polls = 0;
      const text = program(round++ % 16);
      const { verdict } = checker.check(text, DEFAULT_OPTIONS, { isCancelled: () => polls++ >= allowed }).result;
      stopped = polls > allowed;
      assert.match(verdict, allowed === 0 ? /unknown/ : /unknown|insecure/);
      assert.deepEqual(untimed(checker.check(text, DEFAULT_OPTIONS).result), untimed(freshCheck(text)));
    }
  });

  for (const [kind, piece] of Object.entries({ words: 'lorem ipsum ', signs: '@', braces: '{}', code: 'skip;' })) {
    it(`stops at the time limit while it reads a megabyte of ${kind}`, () => {
      const options = { ...DEFAULT_OPTIONS, timeoutSeconds: 0.001 };
      const { poll, hooks } = limitsOf(options, {});
      const compilation = compileText(syntax(), piece.repeat(2 ** 20 / piece.length), {}, poll);
      const { verdict, diagnostics } = check(compilation, options, hooks);
      assert.deepEqual([verdict, diagnostics.map(({ code }) => code)], ['unknown', ['time-limit']]);
      assert.match(diagnostics[0].message, /reading the text/);
    });
  }
});
