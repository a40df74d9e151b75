import assert from 'node:assert/strict';
import { assertAnswer } from './front-end';

const CASES: [message: RegExp, line: string, declarations?: string][] = [
  [/floating point/, 'double d = h; return d;'],
  [/floating point/, 'return h * 0.5;'],
  [/floating point/, 'return l ? 1.5 : 16777217;'],
  [/assembly/, '__asm__("nop");'],
  [/given no value/, '__asm__("" : "=r"(l));'],
  [/'g' has no body/, 'return g(h);', 'int g(int);'],
  [/backward/, 'again: if (l--) goto again;'],
  [/into a loop/, 'goto in; while (l) { in: l--; }'],
  [/into a loop/, 'switch (l) { case 0: do { case 1: l++; } while (l < 3); }'],
  [/pointer into an integer/, 'return (uintptr_t)&h & 8;'],
  [/integer into a pointer/, 'return *(int *)(long)l;'],
  [/pointer as bytes/, 'int *p = &h; return *(char *)&p;'],
  [/outside its object equals/, 'int a[1], b[1]; return a + 1 == b;'],
  [/order of two different objects/, 'return &h < &l;'],
  [/neither 0 nor 1/, 'bool b; memcpy(&b, &h, 1); return b & 0;'],
  [/bit-fields/, 'struct { int a : 1; } s = {h}; return s.a;'],
  [/must be a constant/, 'int a[l];'],
  [/compound statement/, 'return ({ h; });'],
  [/cannot be parsed/, 'return h +;'],
  [/'char char' cannot be parsed/, 'char char c = h;'],
  [/'signed unsigned' cannot be parsed/, 'return (signed unsigned)l;'],
  [/'long short' cannot be parsed/, 'return sizeof(long short);'],
  [/'cleanup'/, 'int x __attribute__((cleanup(g))) = h;'],
  [/alignment of its own/, 'return sizeof(struct s);', 'struct s { char c; _Alignas(16) char d; };'],
  [/'y' is not declared/, 'return y;'],
  [/ends without a result/, 'return g(l);', 'int g(int x) { if (x) return 1; } // here'],
  [/cannot be parsed/, 'return g(h);', 'int g(int x) { return x x; } // here'],
  [/'IGNORE' is not declared/, 'IGNORE g(h);', 'void g(int x) {}'],
  [/'RETURN' is not declared/, 'RETURN h;'],
  [/'auto' is not declared/, '{ auto h = 0; }'],
  [/'register' is not declared/, 'for (register h = 0;;) break;'],
  [/old style/, 'return g(h);', 'int g(x) int x; { return x; } // here'],
  [/side effect in the type/, 'g(&h);', 'int n; void g(int a[++n]) {} // here'],
  [/variable-length/, 'g(2, 0);', 'enum { n = 1 }; void g(int n, char (*p)[n]) {} // here'],
  [/with 'e', the function reaches over 4 MiB/, 'big b, c, d, e; return e[0];', 'typedef char big[1 << 20];'],
  [/needs braces/, 'switch (l) { case 0: if (h) case 1: l++; return h; }'],
  [/two labels/, 'goto a; a: { a: l++; }'],
  [/two fields 'a'/, 'struct { int a; struct { int a; }; } s = {0};'],
  [/'struct s' is not defined/, 'struct s; struct s *p = 0; return sizeof *p;', 'struct s { int a; };'],
  [/floating point/, 'enum { A = (int)1.5 } e; return A;', 'enum { A };'],
  [/given whole, and then in part/, 'struct s y = {1, 2}, z[] = {y, [0].a = 5};', 'struct s { int a, b; };'],
  [/'alias'/, 'other = h;', 'static int g; extern int other __attribute__((alias("g")));'],
  [/declaration of 'v' cannot be parsed/, 'return v;', 'static const int v; MACRO(x) static const int v = 1;'],
  [/compound literal/, 'return *p;', 'static int *const p = (int[]){0};'],
  [/'p' may be null, or point to any variable/, '*p = h;', 'int g, *p = &g;'],
  [/'s.p' may be null/, 'if (!s.p) return h;', 'struct { int *p; } s;'],
];

const withLine = (line: string, declarations = '', policy = '') =>
  `${declarations}\n// twinrun: high h; low l, return${policy}\nint f(int h, int l) {\n${line} // here\nreturn 0; }`;

describe('C outside the subset', () => {
  for (const [message, line, declarations] of CASES) {
    it(`is refused: ${line} ${declarations ?? ''}`, () => {
      const result = assertAnswer('error', withLine(line, declarations));
      assert.match(result.message, message);
      assert.equal(result.diagnostics[0].code, 'unsupported');
    });
  }

  it('does no harm where no admitted run gets', () => {
    for (const line of [
      'if (l > 9) exit(1);',
      'if (l > 9) { FILE *log = fopen("log", "w"); fprintf(log, "%f", 1.5); }',
      'l > 9 && printf("%d", h);',
      'l < 9 ? (void)0 : exit(1);',
      'double unused; assert(l < 9);',
      'int x; if (l < 9) x = 1; l = x;',
    ])
      assertAnswer('secure', withLine(line, '', '; assume l < 5'));
  });
});
