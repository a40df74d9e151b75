// Where compilers may differ, a verdict holds for all that they do.
import assert from 'node:assert/strict';
import { assertAnswer, compileC } from './front-end';

const code = (line: string, declarations = '') =>
  `${declarations} // here\n// twinrun: high h; low l, return\nint f(uint8_t h, uint8_t l) { ${line} return 0; } // here`;

function answers(cases: [answer: string, line: string][], declarations?: string) {
  for (const [answer, line] of cases)
    it(`gives ${answer} for ${line}`, () => void assertAnswer(answer, code(line, declarations)));
}

describe('an initialiser that uses its own variable', () => {
  const declarations = 'struct s { int n; char b[8]; }; int put(char *to, int v) { *to = v; return 1; }';
  answers(
    [
      ['insecure return', 'struct s s = { .n = put(s.b, h) }; return s.b[0];'],
      ['insecure return', 'struct s s = { .n = s.b[0] }; return s.n;'],
      ['secure', 'struct s s = { .n = put(s.b, h) }; return s.b[1];'],
      ['secure', 'struct s s = { .n = sizeof s }; return s.b[0];'],
    ],
    declarations,
  );

  answers([['insecure return', 'struct s s = { .b = {h}, .n = put(s.b, 0) }; return s.b[0];']], declarations);
});

describe('an array in a struct that is no lvalue', () => {
  answers(
    [
      ['secure', 'return make(l).v[1] + *(l ? make(1) : make(2)).v;'],
      ['error', 'int *p = make(l).v; return *p;'],
      ['error', 'struct a s = {}; int *p; p = (l ? s : s).v; return *p;'],
      ['error', 'struct a s, t = {}; int *p = (s = t).v; return *p;'],
      ['insecure return', 'char b[8]; memcpy(b, make(0).padded, 8); return b[1];'],
    ],
    'struct a { int v[2]; struct { char c; int n; } padded[1]; }; struct a make(int x) { struct a r = {}; r.v[1] = x; return r; }',
  );
});

describe('the bytes of a constant union past the member that it names', () => {
  answers(
    [
      ['insecure return', 'union u x; x.wide = h << 8; x = get(); return x.wide;'],
      ['insecure return', 'return wide(zero);'],
      ['insecure return', 'const union u *p = &zero; return wide(*p);'],
      ['insecure return', 'struct w { union u v; }; return (struct w){zero}.v.wide;'],
      ['secure', 'struct w { union u v; }; return (struct w){get()}.v.first;'],
      ['secure', 'return get().first + wide(whole) + wide((union u){.wide = 1});'],
    ],
    'static const union u { char first; int wide; } zero = {0}, whole = {.wide = 0}; union u get(void) { return zero; } int wide(union u v) { return v.wide; }',
  );
});

describe('a null pointer that has been stepped', () => {
  answers([
    ['insecure return', 'char *p = 0; p += h; return p != NULL;'],
    ['insecure return', 'char *p = 0; return !(p + h);'],
    ['insecure return', 'return (char *)0 + h == (char *)0;'],
    ['secure', 'char a[256], *p = l ? a + h : NULL; return p != NULL;'],
  ]);
});

describe('memcpy within one object', () => {
  answers([
    ['error', 'char b[40] = {h}; memcpy(b + 16, b, 24); return b[32];'],
    ['error', 'char b[8] = {}; memcpy(b, b + 3, l & 4);'],
    ['secure', 'char b[40] = {h}; memmove(b + 16, b, 24); return b[32];'],
    ['secure', 'char b[8] = {}; memcpy(b, b + 4, l & 4); memcpy(b + 4, b, 4); memcpy(b, b, 8);'],
  ]);
});

describe('a side effect in a type or a hint', () => {
  answers([
    ['error', '__builtin_expect(1, h = 0); return h;'],
    ['error', 'struct q { int a[l = h]; }; return l;'],
    ['error', 'struct q { int a[l = h]; } *p; return l;'],
    ['error', 'static int (*p)[l = h]; return l;'],
  ]);
});

describe('an output of empty assembly in memory', () => {
  answers([
    ['error', 'int x = h; x = 0; __asm__("" : "=m"(x)); return x;'],
    ['secure', 'int x = h; x = 0; __asm__("" : "=m"(x) : "m"(x)); return x;'],
  ]);
});

describe('a definition that a compiler need not use', () => {
  const own = 'void *memcpy(void *to, const void *from, size_t n) { *(char *)to = 0; return to; }';
  const line = 'char c; memcpy(&c, &h, 1); return c;';
  it("is checked beside the compiler's own", () => {
    assertAnswer('insecure return', code(line, own));
    assertAnswer(
      'insecure return',
      code('char c; memset(&c, 0, 1); return c;', 'void *memset(void *to, int c, size_t n) { return to; }'),
    );
    assertAnswer('secure', code(line.replace('&h', '&l'), own));
  });

  it('is the only one if it is static', () => void assertAnswer('secure', code(line, `static ${own}`)));

  const G = 'int g(int x) { return 0; }';
  for (const [replaceable, declarations] of [
    [['g'], `inline ${G}`],
    [['g'], `int g(int); extern __inline__ __attribute__((gnu_inline)) ${G}`],
    [[], `static inline ${G}`],
    [[], `inline ${G} extern int g(int);`],
    [['abs'], 'int abs(int x) { return 0; } int g(int x) { return abs(x); }'],
  ] as const)
    it(`is ${replaceable.length > 0 ? '' : 'not '}taken on trust in ${declarations}`, () =>
      assert.deepEqual(compileC(code('return g(h);', declarations)).entry.replaceable, replaceable));
});
