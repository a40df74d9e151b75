import assert from 'node:assert/strict';
import { dataModel } from '../../src/frontend/c/data-model';
import { hasUnfollowedUnsetWrites } from '../../src/ir/erasure/unset';
import { MODES } from '../../src/verify/result';
import { verify } from '../../src/verify/verify';
import { traceLeak } from '../../src/witness/trace';
import { LIMITS } from '../support/check';
import { checked, ERASED, LEFT } from './erase-cases';
import { assertAnswer, compileAll, compileC } from './front-end';

/** Set to take the slow cases too, and to decide each case again with no abstract interpretation, and with no tests. */
const IS_ALL = process.env.TWINRUN_ERASE_ALL !== undefined;
const TUNINGS = IS_ALL ? [{}, { abstract: false }, { testing: false }] : [{}];
const SLOW = new RegExp(
  [
    'a function through|a late instance|realloc|public bytes under|may be skipped|variable length|far end|that cancels',
    'several lengths|a rare input|under a dead memset|secret way out|by two calls|a plain loop|a plain pointer|no clobber',
    'a short wipe|break|then aborts|block with a plain|from the heap|memcheck reads|a const call|a call returns|padding',
    'a comment reads|over a memset|in another function|only partly read|another object',
    'reads one byte|bytes beside|value is tested|flow under|may be deleted|a loop set|two ways out|a comment outputs',
  ].join('|'),
);
/** The exact engines alone leave these `unknown`. */
const NEEDS_SHORTCUTS = /several lengths|recursion|far end/;
const isTaken =
  (tuning: object) =>
  ([name]: readonly unknown[]) =>
    !(IS_ALL ? tuning !== TUNINGS[0] && NEEDS_SHORTCUTS.test(String(name)) : SLOW.test(String(name)));

function check(code: string, options = {}) {
  const { program, diagnostics } = compileC(code);
  assert.deepEqual(diagnostics, []);
  return { program, ...verify(program, { ...LIMITS, timeoutSeconds: 10, ...options }) };
}

/** Erased by the rule, though compiled code may leave a trace. */
const DOUBTED = new Set([
  'a store that is read later',
  'a secret way out before any write',
  'public bytes under secret control',
]);

describe('erase', () => {
  for (const tuning of TUNINGS) {
    for (const [name, body, before] of ERASED.filter(isTaken(tuning)))
      it(`holds with ${name} ${Object.keys(tuning)}`, () => {
        const { verdict, diagnostics } = check(checked(body, before), { tuning });
        const codes = DOUBTED.has(name) && tuning.abstract !== false ? ['side-check-undecided'] : [];
        assert.deepEqual([verdict, diagnostics.map(({ code }) => code)], ['secure', codes]);
      });

    for (const [name, message, body, before] of LEFT.filter(isTaken(tuning)))
      it(`fails with ${name} ${Object.keys(tuning)}`, () => {
        const { program, verdict, leaks, diagnostics } = check(checked(body, before), { tuning });
        assert.deepEqual([verdict, ...leaks.map(({ kind }) => kind)], ['insecure', 'erasure'], diagnostics[0]?.message);
        assert.match(leaks[0].message, message);
        assert.ok(leaks[0].replayed);
        assert.notDeepEqual(leaks[0].runs[0].final, leaks[0].runs[1].final);
        assert.match(traceLeak(program, leaks[0]).summary, /run 1 leaves .* in memory/);
      });
  }

  for (const mode of IS_ALL ? MODES : MODES.slice(0, 1))
    it(`reports each object beside the leaks of the property, in mode ${mode}`, () => {
      const body = `uint8_t a[1] = { h }, b[1] = { l }, c[1] = { key[0] };
        if (h) out[0] = a[0] + b[0] + c[0]; // here
        return; // here`;
      const { leaks } = assertAnswer('insecure', checked(body, '', '; property ct'), { mode });
      assert.deepEqual(
        leaks.map(({ kind, erasure }) => erasure?.object ?? kind),
        ['timing', 'f::a', 'f::c'],
      );
    });

  const anyLength = (ending: string) => `// twinrun: erase; high key[n], return; low n
int f(const uint8_t *key, size_t n) {
  uint8_t *p = malloc(n);
  if (!p) return 0;
  memcpy(p, key, n);
  int sum = n ? p[0] : 0;
  ${ending}
  free(p); // here
  return sum;
}`;

  it('covers every length', () => {
    assertAnswer('secure', anyLength('explicit_bzero(p, n);'));
    assertAnswer('secure', anyLength('for (size_t i = 0; i < n; i++) ((volatile uint8_t *)p)[i] = 0;'));
    assertAnswer('secure', anyLength('memset(p, 0, n); __asm__("" : : "r"(p) : "memory");'));
    assert.match(assertAnswer('insecure', anyLength('memset(p, 0, n);')).message, /plain memset/);
    assert.deepEqual(Object.keys(assertAnswer('insecure', anyLength('explicit_bzero(p, n / 2 * 2);')).leaks[0].sizes), [
      'key',
    ]);
  });

  it('is not secure if only a length that was not tried leaves a secret', () => {
    const { verdict, diagnostics } = check(anyLength('if (n * n != 1522756) explicit_bzero(p, n);'));
    assert.deepEqual([verdict, diagnostics.map(({ code }) => code)], ['unknown', ['possible-leak']]);
  });

  it('follows a struct with a pointer through a copy, where pointers are narrow', () => {
    const body = 'state s = { { h }, 0, out }, t = s; wipe(&s, sizeof s);';
    const [{ program }] = compileAll(`#include <stdint.h>\n#include <string.h>\n${checked(body)}`, {
      model: dataModel('ilp32'),
    });
    assert.deepEqual(
      verify(program, LIMITS).leaks.map(({ erasure }) => erasure.object),
      ['f::t'],
    );
  });

  it('holds for an input that is wiped and freed', () =>
    void assertAnswer('secure', checked('wipe(out, 4); free(out);')));

  it('checks an input of an incomplete type that is freed', () => {
    const code = (body: string) => `struct session;
// twinrun: extern reads k[4]; writes s
void start(struct session *s, const uint8_t *k);
// twinrun: extern writes s
void finish(struct session *s);
// twinrun: erase; high s, key[4]
void f(struct session *s, const uint8_t *key) { ${body} free(s); } // here`;
    assertAnswer('insecure', code(''));
    assertAnswer('insecure', code('finish(s); start(s, key);'));
    assertAnswer('secure', code('start(s, key); finish(s);'));
    assertAnswer('secure', 'struct o;\n// twinrun: high o; low return\nint f(struct o *o) { free(o); return 0; }');
  });

  const freed = (type: string, clauses: string) => `struct open { int n; uint8_t d[]; };
struct hack { int n; uint8_t d[1]; };
struct closed { uint8_t d[4]; };
// twinrun: erase; high h; ${clauses}
void f(${type} *p, int h) { explicit_bzero(p, sizeof *p); free(p); } // here`;

  it('asks for the size of a freed input that may go on with secrets', () => {
    assert.match(assertAnswer('error', freed('uint64_t', 'high p')).message, /as in 'p\[16\]'/);
    for (const type of ['struct open', 'struct hack'])
      assert.match(assertAnswer('error', freed(type, 'high p')).message, /as in 'p->d\[16\]'/);
    assertAnswer('error', freed('struct open', 'high p[1]'));
    assertAnswer('insecure', freed('struct open', 'high p->d[4]'));
    assertAnswer('secure', freed('uint64_t', 'high p[1]'));
    assertAnswer('secure', freed('uint64_t', 'low p'));
    assertAnswer('secure', freed('struct closed', 'high p'));
  });

  it('trusts just what the code may rely on', () => {
    const trusts = (pattern: RegExp, code: string) => compileC(code).entry.promises.some((each) => pattern.test(each));
    const types = 'static state get(void) { state s = { 0 }; return s; } static void any(int n, ...) {}';
    const bodies = ['get();', 'any(1, *(state *)out);', 'any(1, h);', 'state s = { 0 }, t = s;'];
    assert.deepEqual(
      bodies.map((body) => trusts(/temporary copy of a struct/, checked(body, types))),
      [true, true, false, false],
    );
    assert.deepEqual(
      ['high p', 'high p[1]'].map((clause) => trusts(/holds one struct/, freed('struct closed', clause))),
      [true, false],
    );
    const writes = ['b[0] = c[0];', 'b[0] = l;', 'memcpy(b, c, 1);'];
    assert.deepEqual(
      writes.map((write) =>
        hasUnfollowedUnsetWrites(compileC(checked(`uint8_t b[1] = { h }, c[1]; ${write}`)).program),
      ),
      [true, false, false],
    );
  });

  it('takes a function with no body to read what it is given', () => {
    const contract = '// twinrun: extern writes p[n]\nvoid cleanse(void *p, size_t n);';
    assertAnswer('secure', checked('uint8_t b[4]; memcpy(b, key, 4); mix(out, b); cleanse(b, 4);', contract));
  });

  it('leaves a level or an input of that name alone', () => {
    assertAnswer(
      'secure',
      '// twinrun: lattice erase < b; erase l, return\nint f(int l, int h) { int a[1] = { h }; return l; }',
    );
    assertAnswer(
      'secure',
      '// twinrun: erase = 1; low return\nint f(int erase, int h) { int a[1] = { h }; return erase; }',
    );
  });
});
