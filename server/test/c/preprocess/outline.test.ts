import assert from 'node:assert/strict';
import { CFile } from '../../../src/driver/c-file';
import { check } from '../../../src/driver/check';
import { LIMITS } from '../../support/check';
import { syntax } from '../../support/compile';

const POLICY = '// twinrun: high h; low l, return\n';
const SECURE = `${POLICY}int f(int h, int l) { return l; }\n`;

async function resultsOf(text: string, given = {}) {
  const file = new CFile(await syntax().grammar('c'), (path) => (path === 'minus.h' ? '\nint a = −1;' : undefined));
  const entries = file.entries(text, { path: 'a.c', includeDirectories: [], defines: [], ...given });
  const results = entries.map((entry) => check(entry.compile({}), LIMITS));
  file.dispose();
  return results;
}

/** The first error must be at the text in ⟦⟧. */
function refuses(marked: string, code: string, message: RegExp) {
  it(`refuses ${JSON.stringify(marked.replace(SECURE, '').replace(POLICY, ''))}`, async () => {
    const results = await resultsOf(marked.replace(/[⟦⟧]/g, ''));
    const [error] = results.at(-1).diagnostics;
    const lines = marked.slice(0, marked.indexOf('⟦')).split('\n');
    assert.deepEqual(
      [results.at(-1).verdict, error?.code, error?.location.line, error?.location.column],
      ['error', code, lines.length, lines.at(-1).length + 1],
    );
    assert.match(error.message, message);
  });
}

describe('symbols pasted into C', () => {
  for (const [marked, ascii] of [
    [`${POLICY}int f(int h, int l) { l ⟦≔⟧ 1; return l; }`, "'='"],
    [`${POLICY}int f(int h, int l) { return l ⟦≤⟧ 1; }`, "'<='"],
    [`${SECURE}int unused = ⟦−⟧1;`, "'-'"],
    [`${SECURE}char c = ⟦‘⟧a’;`, "'"],
    [`${SECURE}char *s = ⟦“⟧a”;`, `'"'`],
    [`${SECURE}char *s = ⟦"a”;⟧`, `'"'`],
    [`${SECURE}#include ⟦“⟧a.h”`, `'"'`],
    [`${SECURE}#if 1 ⟦≠⟧ 2\n#endif`, "'!='"],
    [`${SECURE}#define N −1\n#if ⟦N⟧\n#endif`, "'-'"],
    [`${SECURE}#define N −1\nint a = ⟦N⟧;`, "'-'"],
    [`${SECURE}#define F(a⟦，⟧ b) a`, "','"],
    ['// twinrun: high h; assume h ⟦≥⟧ 1\nint f(int h) { return 0; }', "'>='"],
    ['// twinrun: n ⟦≔⟧ 1\nint f(int n) { return 0; }', "'='"],
    ['#define N −1\n// twinrun: n = ⟦N⟧\nint f(int n) { return 0; }', "'-'"],
    [`${SECURE}// twinrun⟦：⟧ low return\nint g(int h) { return h; }`, "':'"],
  ]) {
    refuses(marked, 'non-ascii-symbol', new RegExp(`is not C: write ${ascii}$`));
  }
  refuses(`${SECURE}int⟦\u200b⟧ a;`, 'syntax-error', /U\+200B/);
  refuses(`${SECURE}// twinrun⟦\u200b⟧: low return\nint g(int h) { return h; }`, 'syntax-error', /U\+200B/);

  it('are found in a header and in --policy', async () => {
    const placeOf = ([{ diagnostics }]) =>
      diagnostics.map(({ code, location }) => [code, location.file, location.column]);
    assert.deepEqual(placeOf(await resultsOf(`#include "minus.h"\n${SECURE}`)), [['non-ascii-symbol', 'minus.h', 9]]);
    assert.deepEqual(placeOf(await resultsOf(SECURE, { entry: 'f', policy: 'assume\u00a0l ≤ 1' })), [
      ['non-ascii-symbol', '<--policy>', 10],
    ]);
  });

  it('are no mistake where a compiler takes them', async () => {
    const text = `// ≤\n#if 0\n≔ } '\n#endif\n#define UNUSED −\n#pragma mark —\nchar *s = "“}", caf\\u00e9 = '(';\n${SECURE}`;
    assert.equal((await resultsOf(text))[0].verdict, 'secure');
  });
});

describe('C whose outline is broken', () => {
  const leaky = (body: string) => `// twinrun: high h; low out\nvoid f(int h, int *out) {${body}`;
  refuses(leaky(' if (h) ; } *out = h; ⟦}⟧'), 'syntax-error', /'}' closes nothing/);
  refuses(leaky(' { *out = 0; } } ⟦if⟧ (h) { *out = 1; }'), 'syntax-error', /outside any function/);
  refuses(`${SECURE}int g(void) ⟦{⟧ if (1) { return 0; }`, 'unclosed-bracket', /'{' lacks its '}'/);
  refuses(`${SECURE}int g(void) { return ⟦(⟧1; }`, 'unclosed-bracket', /'\(' lacks its '\)'/);
  refuses(`${SECURE}int g(void) { return 1⟦]⟧; }`, 'syntax-error', /']' closes nothing/);
  refuses(leaky(' _Static_assert(1, ⟦"); *out = h; (⟧\n); }'), 'syntax-error', /quote is not closed/);
  refuses(`${SECURE}int a; ⟦#⟧define l h`, 'syntax-error', /unexpected '#'/);
  refuses(`${SECURE}⟦@⟧`, 'syntax-error', /unexpected '@'/);
});
