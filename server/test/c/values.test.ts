import assert from 'node:assert/strict';
import { resultOf } from './front-end';

const CASES: [what: string, expected: number, body: string, declarations?: string][] = [
  ['a cast of a negation', 255, 'int x = 1; return (T) - x;', 'typedef unsigned char T;'],
  ['a difference in parentheses', 4, 'int a = 5, x = 1; return (a) - x;'],
  ['an element in parentheses', 4, 'int a[2] = {0, 6}, b = 5; return (a[1]) & b;'],
  [
    'a cast of a group, and a call of one',
    3,
    'return (T)(257) + (g)(1);',
    'typedef char T; int g(int x) { return 2 * x; }',
  ],
  ['a declaration that looks like a product', 7, 'T x = 7; T * p; p = &x; x * x; return *p;', 'typedef int T;'],
  [
    'sizeof a type and a variable',
    25,
    'long a[2]; return sizeof(T) + sizeof(a) + sizeof(long) - 1;',
    'typedef short T;',
  ],
  ['a variable that hides a typedef', 4, '{ int T = 5; return (T) - 1; }', 'typedef char T;'],
  ['a typedef in a block', 1, 'typedef unsigned char U; U u = 257; return (U) + u;'],
  [
    'names that Tree-sitter reserves',
    6,
    'int TRUE = 1, noreturn = 2, charptr_t = 3; return TRUE + noreturn + charptr_t;',
  ],
  ['a subtraction with no space', 2, 'int x = 3; return x-1;'],
  ['a product with a pointee', 6, 'int a = 2, b = 3, *p = &b, **q = &p; return a * **q;'],
  ['specifiers in any order', 8, 'long const unsigned static int x = 1; return sizeof x;'],
  [
    'attributes',
    3,
    '__attribute__((aligned(16))) volatile int x __attribute__((unused)) = 3; return g(&x);',
    'static inline __attribute__((always_inline)) int g(const volatile int *restrict p) { return *p; }',
  ],
  [
    'junk that is not used',
    1,
    'return 1;',
    'API int other(void) { @ x y z; }\nstruct s { unsigned a : 3; }; double d = 1.5; _Static_assert(1, "");',
  ],
  [
    'a sign before two postfixes',
    -10,
    'struct { int m; } s = {7}, *q = &s; int a[1] = {3}, *p = a; return -p++[0] + -q++->m;',
  ],
  ['`__packed` from a skipped header', 5, 'return sizeof(struct s);', 'struct s { char a; int b; } __packed;'],
  ['a pointer to an array', 6, 'int m[2][3] = {{1, 2, 3}, {4, 5, 6}}; int (*row)[3] = m; return (*++row)[2];'],
  ['an array of pointers', 5, 'int a = 2, b = 3; int *all[] = {&a, &b}; return *all[0] + *all[1];'],
  ['a table of strings', 101, 'return names[1][2];', 'static const char *const names[] = {"zero", "o" "ne"};'],
  [
    'a constant pointer into a table',
    3,
    'return *at + one.b;',
    'static const int t[] = {1, 2}; static const int *at = &t[1]; const struct { char a; long b; } one = {.b = 1};',
  ],
  ['a constant union', 0x34, 'return u.b[0];', 'static const union { uint16_t w; uint8_t b[2]; } u = {0x1234};'],
  [
    'a pointer that is returned',
    9,
    'int a[2] = {1, 2}; *last(a, 2) = 9; return a[1];',
    'int *last(int *p, int n) { return p + n - 1; }',
  ],
  [
    'a list on the stack',
    3,
    'struct n b = {2, NULL}, a = {1, &b}; int sum = 0; for (struct n *p = &a; p; p = p->next) sum += p->v; return sum;',
    'struct n { int v; struct n *next; };',
  ],
  [
    'memset and memcpy of a struct with a pointer',
    4,
    'int x = 4; struct s a, b; memset(&a, 0, sizeof a); if (a.p) return 0; a.p = &x; memcpy(&b, &a, sizeof b); return *b.p;',
    'struct s { char c; int *p; };',
  ],
  ['a copy of a struct that is set in part', 1, 'struct { int a, b; } s, t; s.a = 1; t = s; return t.a;'],
  [
    'bytes that add up to a word',
    0x04030201,
    'uint32_t w; for (int i = 0; i < 4; i++) ((char *)&w)[i] = i + 1; return w;',
  ],
  ['an anonymous member', 2, 'struct { int a; union { int b; char c; }; } s; s.b = 258; return s.c;'],
  ['a difference of pointers to 12 bytes', -2, 'struct { int a[3]; } s[3]; return s - &s[2];'],
  ['a parameter whose address is taken', 5, 'return g(4);', 'int g(int x) { int *p = &x; ++*p; return x; }'],
  [
    'mutual recursion',
    1,
    'return even(10);',
    'int odd(int); int even(int n) { return !n || odd(n - 1); } int odd(int n) { return n && even(n - 1); }',
  ],
  ['a jump into a branch', 3, 'int x = 1; goto in; if (0) { in: x += 2; } return x;'],
  ['a jump out of two loops', 2, 'int i, n = 0; for (;;) for (i = 0;; i++) if (n++) goto out; out: return n;'],
  ['a declaration in a switch', 5, 'switch (1) { int x; case 1: x = 5; return x; } return 0;'],
  [
    'an empty asm',
    7,
    'int x = 7, y; __asm__ volatile("" : "+r"(x) : : "memory"); __asm__("" : "=r"(y) : "0"(x)); return y;',
  ],
  ['a string that just fits', 3, 'char s[3] = "abc"; return sizeof s;'],
  ['a constant as a length', 12, 'const int n = 3; int a[n]; return sizeof a;'],
  [
    'a packed struct',
    5,
    'return sizeof(struct p);',
    '#pragma pack(push, 1)\nstruct p { char c; int i; };\n#pragma pack(pop)',
  ],
  ['a function called main', 2, 'return main();', 'int main(void) { return 2; }'],
  [
    'a static that nothing writes',
    3,
    'static int one = 1; return (one & mask) + t[one];',
    'static int mask = 3, t[2] = {1, 2};',
  ],
  ['a write through a static pointer', 4, 'p[1] = 3; *p = 1; return b[0] + b[1];', 'static char b[2], *p = b;'],
  [
    'a `packed` before the keyword',
    8,
    'return sizeof(struct s);',
    '__attribute__((packed)) struct s { char a; int b; };',
  ],
  [
    'a global beside an old-style definition',
    1,
    'return sizeof b;',
    'static char b; int g(a, b) int a; int b; { return b; }',
  ],
  [
    'a result that points to an array',
    2,
    'return (*g())[1];',
    'const int u[3] = {1, 2}; const int (*g(void))[3] { return &u; }',
  ],
  ['a length from an earlier declaration', 16, 'return sizeof t;', 'extern const int t[4]; const int t[] = {1};'],
  ['an enumerator beside that of a prototype', 1, 'return A;', 'enum { A = 1 }; int g(enum { A = 4 } x);'],
  ['a union that is given twice', 1, 'union { int a; char b; } u = {.a = 0x1234, .b = 1}; return u.a;'],
  ['a row that is given twice', 0, 'int a[2][2] = {[1] = {1, 2}, [0] = {3, 4}, {5}}; return a[1][1];'],
  [
    'a field that is given twice',
    52,
    'struct { struct { int a, b; } x; } s = {{1, 2}, .x.a = 5}; return s.x.a * 10 + s.x.b;',
  ],
  [
    'a designator in an anonymous member',
    34,
    'struct { int a; struct { int b, c; }; } s = {.b = 3, 4}; return s.b * 10 + s.c;',
  ],
  ['a typedef that starts a struct', 2, 'struct { uint8_t a[sizeof(uint8_t) + 1]; } s; return sizeof s;'],
  [
    'a choice with a `void *`',
    14,
    'int a[2], c = 1; void *v = a; return sizeof *(c ? a : v) * 10 + sizeof *(c ? NULL : a);',
  ],
  ['the type of __builtin_expect', 1, 'return __builtin_expect(1, 1) - 2u < 0;'],
  ['an assertion under NDEBUG', 1, 'int x = 1; assert(x = 2); return x;', '#define NDEBUG\n#include <assert.h>'],
  [
    'an assertion once NDEBUG is gone',
    2,
    'int x = 1; assert(x = 2); return x;',
    '#define NDEBUG\n#include <assert.h>\n#undef NDEBUG\n#include <assert.h>',
  ],
  ['a case as the body of an `if`', 7, 'int x = 0; switch (1) { case 0: { if (x) case 1: x = 5; } x += 2; } return x;'],
  ['a pointer that leaves a block in time', 3, 'int a = 1, *p; { int b = 2; p = &b; a += *p; p = &a; } return *p;'],
];

describe('values in C', () => {
  for (const [what, expected, body, declarations] of CASES)
    it(`gets ${what} right`, () => assert.equal(resultOf(body, declarations), expected));

  it('takes code that is nested deep, up to a limit', () => {
    const nested = (depth: number) =>
      `int x = 1; ${'if (x) '.repeat(depth)} return ${'x + '.repeat(depth)} 0; return 0;`;
    assert.equal(resultOf(nested(250)), 250);
    assert.throws(() => resultOf(nested(5000)), /nested over 600 deep/);
  });

  const FAULTS: [RegExp, string, string?][] = [
    [/division by zero/, 'int z = 0; (void)(1 / z); return 0;'],
    [/quotient does not fit/, 'int least = INT32_MIN, by = -1; return least % by;'],
    [/null pointer/, 'int *p = 0; return *p;'],
  ];
  for (const [message, body] of FAULTS) {
    it(`faults on ${body}`, () => {
      assert.match(String(resultOf(body)), /^fault/);
      assert.match(String(resultOf(body)), message);
    });
  }
});
