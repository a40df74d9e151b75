import assert from 'node:assert/strict';
import fc from 'fast-check';
import type { Compilation } from '../../src/frontend/sif/compile';
import { SifDocument } from '../../src/frontend/sif/document';
import { walk } from '../../src/frontend/syntax/node';
import { compile, syntax } from '../support/compile';

const TEXT = `const N := 2; // 😀
high int h, to;\r
low u8 l[N];
declassify h > 1 to low;
proc get(i) -> int { if i to := 1; else { /* none */ } return h + i; }
proc put(out u8 a[N]) { for i in 0..2 do a[i] := u8('x'); }
proc warns(out 𝑥) { 𝑥 := 𝑥 + 1; }
proc main() { put(l); h := get(1); }
`;

const PIECES = [
  '',
  '',
  ' ',
  '\n',
  '\r',
  ';',
  '{',
  '}',
  '(',
  ')',
  '/*',
  '*/',
  '//',
  "'",
  '=',
  '1',
  'h',
  'N',
  'to',
  '𝑦',
  '😀',
  '\uD835',
  'else',
  'proc ',
  'skip;',
  'int k;',
  'width 2;',
  'if h ',
  ' + 1',
];

/** Edits that mostly leave the syntax whole, so that procedures are reused and go out of date. */
const SWAPS: [RegExp, string][] = [
  [/ /g, '\n'],
  [/ /g, ' /* note */ '],
  [/;/g, '; // note\r'],
  [/\b\d\b/g, '3'],
  [/\b\d\b/g, '300'],
  [/\bint\b/g, 'u8'],
  [/\bout\b/g, 'inout'],
  [/\b(?:h|to)\b/g, 'N'],
  [/\bproc\b/g, 'int k; proc'],
  [/\}/g, 'skip; }'],
];

function swapped(text: string, [pattern, replacement]: [RegExp, string], choice: number): string {
  const matches = [...text.matchAll(pattern)];
  const match = matches[choice % matches.length];
  return match ? text.slice(0, match.index) + replacement + text.slice(match.index + match[0].length) : text;
}

function assertWithinText({ diagnostics, symbols, tree, source }: Compilation): void {
  for (const { location, fix } of diagnostics) {
    for (const { line, column, endLine, endColumn } of [location, fix?.location].filter(Boolean)) {
      assert.ok(line < endLine || (line === endLine && column <= endColumn));
    }
  }
  for (const { name, nameSpan, references } of symbols) {
    for (const { start, end } of [nameSpan, ...references].filter(Boolean))
      assert.equal(source.text.slice(start, end), name);
  }
  walk(tree, ({ start, end }) => {
    assert.ok(start >= 0 && start <= end && end <= source.text.length);
    return true;
  });
}

describe('SifDocument', () => {
  let document: SifDocument;
  beforeEach(() => (document = new SifDocument(syntax())));
  afterEach(() => document.dispose());

  function rechecked(from: string, to: string, options = {}): string[] {
    const before = document.update(TEXT).program.procedures;
    const text = TEXT.replace(from, to);
    const after = document.update(text, options);
    assert.deepEqual(after, compile(text, options));
    const kept = (name, procedure) =>
      ['body', 'sites', 'locals'].every((key) => procedure[key] === before.get(name)[key]);
    return [...after.program.procedures].filter(([name, procedure]) => !kept(name, procedure)).map(([name]) => name);
  }

  it('rechecks nothing when text only moves', () =>
    assert.deepEqual(rechecked('const', '\n// note\nint k; const'), []));
  it("rechecks nothing when a global's level changes", () => assert.deepEqual(rechecked('high int', 'low int'), []));
  it('rechecks only the procedure that was edited', () => assert.deepEqual(rechecked('h + i', 'h - i'), ['get']));
  it('rechecks the callers of a changed signature', () =>
    assert.deepEqual(rechecked('put(out', 'put(inout'), ['put', 'main']));
  it('rechecks the users of a changed const', () => assert.deepEqual(rechecked('N := 2', 'N := 3'), ['put', 'main']));
  it('rechecks the users of a changed global', () => assert.deepEqual(rechecked('h, to;', 'h; u8 to;'), ['get']));
  it('rechecks all at another width', () => assert.equal(rechecked('', '', { width: 9 }).length, 4));

  it('loses nothing when the syntax is broken and mended', () => {
    const { body } = document.update(TEXT).program.procedures.get('put');
    for (const broken of [`/*${TEXT}`, '{', '']) assert.equal(document.update(broken).program, undefined);
    assert.equal(document.update(TEXT).program.procedures.get('put').body, body);
  });

  it('keeps top-level statements when text above them changes', () => {
    const bodyOf = (text) => document.update(text).program.procedures.get('main').body;
    assert.equal(bodyOf('int l; l := 1; l := 2;'), bodyOf('int k, l;\nl := 1; l := 2;'));
  });

  it('compiles every prefix of a text with ranges inside it', () => {
    for (let length = 0; length <= TEXT.length; length++) assertWithinText(document.update(TEXT.slice(0, length)));
  });

  it('names no symbol by a spelling that only a repair made', () =>
    assertWithinText(document.update('l}ow int l; l := 1;')));

  it('gives what a fresh compilation does, after random edits', () => {
    const edit = fc.record({
      at: fc.nat(9999),
      removed: fc.constantFrom(0, 0, 0, 1, 2, 9),
      added: fc.constantFrom(...PIECES),
      swap: fc.option(fc.constantFrom(...SWAPS), { freq: 2 }),
      keep: fc.constantFrom(false, false, false, true),
    });
    const starts = fc.constantFrom(
      TEXT,
      TEXT.replace(/proc main\(\) \{(.*)\}/, '$1').replace('proc put', 'h := 0; proc put'),
    );
    const seen = { valid: 0, invalid: 0 };
    const property = fc.property(starts, fc.array(fc.noBias(edit), { minLength: 8, maxLength: 8 }), (start, edits) => {
      let text = start;
      let valid = start;
      document.update(text);
      for (const { at, removed, added, swap, keep } of edits) {
        const offset = at % (text.length + 1);
        const next = swap ? swapped(text, swap, at) : text.slice(0, offset) + added + text.slice(offset + removed);
        const compilation = document.update(next);
        assert.deepEqual({ ...compilation }, { ...compile(next) });
        assertWithinText(compilation);
        assert.equal(
          compilation.program === undefined,
          compilation.diagnostics.some(({ severity }) => severity === 'error'),
        );
        seen[compilation.program ? 'valid' : 'invalid']++;
        // A broken text is built on for one edit only, since chance would hardly ever mend it.
        if (compilation.program) valid = next;
        text = compilation.program || (keep && text === valid) ? next : valid;
      }
    });
    fc.assert(property, { seed: Number(process.env.EDIT_SEED ?? 2), numRuns: Number(process.env.EDIT_RUNS ?? 30) });
    assert.ok(seen.valid > 20 && seen.invalid > 20, JSON.stringify(seen));
  });
});
