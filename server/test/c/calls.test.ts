// Calls through pointers, and calls with a variable number of arguments.
import assert from 'node:assert/strict';
import type { Mode } from '../../src/verify/result';
import { assertAnswer, compileC } from './front-end';

function answers(modes: Mode[], declarations: string, cases: [answer: string, line: string, clauses?: string][]) {
  for (const [answer, line, clauses = ''] of cases)
    it(`gives ${answer} for ${line}`, () => {
      const code = `#include <stdarg.h>\n${declarations} // here\n// twinrun: high h; low l, return; ${clauses}\nint f(uint8_t h, uint8_t l) { ${line} } // here`;
      for (const mode of modes) assertAnswer(answer, code, { mode });
    });
}

describe('a call through a pointer', () => {
  answers(
    ['auto', 'compact'],
    `int zero(int x) { return 0; } int same(int x) { return x; } typedef int op(int); static op *const table[] = {zero, &same};
    int apply(op *g, int x) { return (*g)(x); } op *late(void) { return same; } struct p { int a, b; }; struct p make(int x) { return (struct p){x, 0}; }
    static void *(*const volatile wipe)(void *, int, size_t) = memset; long wide(int x) { return 0; }`.replace(
      /\n/g,
      ' ',
    ),
    [
      ['secure', 'return apply(zero, h) + apply(same, l);'],
      ['insecure return', 'return table[l & 1](h);'],
      ['secure', 'return table[0](h) + (l ? zero : same)(l);'],
      ['insecure return', 'return apply(zero, h) + apply(late(), h);'],
      ['insecure return', 'return table[h & 1](l);'],
      ['secure', 'return table[h & 1](0);'],
      ['insecure', 'op *g = zero; if (l) g = same; return h ? g(0) : 0;', 'property ct'],
      ['secure', 'struct p (*g)(int) = make; return g(h).b;'],
      ['insecure return', 'struct p (*g)(int) = make; return g(h).a;'],
      ['secure', 'int x = h; wipe(&x, 0, sizeof x); return x;'],
      ['secure warn=possible-fault', 'op *g = l ? zero : NULL; return g(h);'],
      ['error', 'return ((op *)wide)(h);'],
      ['error', 'return ((int (*)(long))same)(l);'],
      ['error', 'return ((int (*)())same)((long)l);'],
      ['secure', 'return ((int (*)(unsigned))same)(l) + ((int (*)())same)(l);'],
      ['error', 'return ((op *)&l)(h);'],
      ['error', 'return *(char *)zero;'],
      ['secure', 'op *g = zero; return g == same || g != table[0] ? h : 0;'],
    ],
  );

  it('is refused if the pointer is an input', () =>
    void assertAnswer(
      'error',
      '// twinrun: high h; low g, return\nint f(int (*g)(int), int h) { return g(h); } // here',
    ));
});

describe("a call with '...'", () => {
  answers(
    ['auto'],
    `int nth(int n, ...) { va_list a, b; int v = 0; va_start(a, n); va_copy(b, a); while (n-- >= 0) v = va_arg(b, int); va_end(a); return v; }
    long wide(int n, ...) { va_list a; va_start(a, n); return va_arg(a, long) >> 32; } struct p { char a[9], b; };
    int inner(va_list a) { struct p s = va_arg(a, struct p); return s.b + *va_arg(a, uint8_t *); }
    int next(va_list a) { return va_arg(a, int); } int again(int n, ...) { va_list a; va_start(a, n); next(a); return next(a); }
    int copied(int n, ...) { va_list a, b; va_start(a, n); va_copy(b, a); next(b); return next(a); }
    int mixed(int n, ...) { va_list a; va_start(a, n); return inner(a); }`.replace(/\n/g, ' '),
    [
      ['secure', 'return nth(1, h, l, h);'],
      ['insecure return', 'return nth(2, l, l, h);'],
      ['insecure return warn=undefined-behaviour', 'return nth(0);'],
      ['error', 'return wide(0, l);'],
      ['secure', 'return nth(1, (long)h, l);'],
      ['error', 'return nth(1, (__int128)h, l);'],
      ['error', 'return nth(1, (struct p){{h}, l}, l);'],
      ['error', 'struct q { short a[5]; }; return mixed(0, (struct q){{l}}, &l);'],
      ['error', 'return again(0, l, h);'],
      ['secure', 'return copied(0, l, h);'],
      ['secure', 'return wide(0, (long)h);'],
      ['secure', 'return mixed(0, (struct p){{h}, l}, &l);'],
      ['insecure return', 'return mixed(0, (struct p){{l}, l}, &h);'],
    ],
  );
});

describe('a function that is declared not to return', () => {
  for (const declaration of [
    '_Noreturn void die(int x)',
    'void die(int) __attribute__((cold, __noreturn__)); void die(int x)',
    '[[noreturn]] static void die(int x)',
  ])
    describe(declaration, () =>
      answers(['auto'], `${declaration} { if (x) abort(); } void run(void (*g)(int) __attribute__((noreturn))) {}`, [
        ['error', 'if (l) die(0); return 0;'],
        ['secure warn=possible-fault', 'if (l) die(1); run(die); return 0;'],
      ]),
    );
});

describe('what a verdict takes on trust', () => {
  const trustedIn = (declarations: string, line: string) =>
    compileC(`${declarations}\n// twinrun: low return\nlong f(char c) { ${line} }`).entry.promises;

  it('has the promises about a result', () =>
    assert.deepEqual(
      trustedIn('__attribute__((assume_aligned(16))) char *same(char *p) { return p; }', 'return *same(&c);'),
      ['assume_aligned holds in same'],
    ));

  it("has a variable's address, if that is made an integer", () => {
    assert.deepEqual(trustedIn('', 'return (uintptr_t)&c;'), ['addresses of variables are public']);
    assert.deepEqual(trustedIn('int g;', 'return (uintptr_t)&g;'), []);
  });
});
