import assert from 'node:assert/strict';
import { assertAnswer } from './front-end';

const CASES: [message: RegExp, line: string, declarations?: string][] = [
  [/floating point/, 'double d = h; return d;'],
  [/floating point/, 'return h * 0.5;'],
  [/floating point/, 'return l ? 1.5 : 16777217;'],
  [/assembly/, '__asm__("nop");'],
  [/given no value/, '__asm__("" : "=r"(l));'],
  [/'g' has no body/, 'return g(h);', 'int g(int);'],
  [/made from an integer/, 'return *(int *)(long)l;'],
  [/outside its object equals/, 'int a[1], b[1]; return a + 1 == b;'],
  [/neither 0 nor 1/, 'bool b; memcpy(&b, &h, 1); return b & 0;'],
  [/floating point/, '_Complex double z = h;'],
  [/floating point/, '_Float16 x = h;'],
  [/vector types/, 'v x = {h};', 'typedef int v __attribute__((vector_size(16)));'],
  [/vector types/, '__m128i x = _mm_set1_epi32(h);'],
  [/vector types/, 'return _mm_popcnt_u32(h);'],
  [/atomics/, '_Atomic int x = h;'],
  [/atomics/, 'return n;', 'static _Atomic(int) n;'],
  [/atomics/, 'return __atomic_load_n(&h, 0);'],
  [/'_BitInt'/, 'unsigned _BitInt(7) x = h;'],
  [/'setjmp'/, 'jmp_buf b;'],
  [/'setjmp'/, 'longjmp(0, 1);'],
  [/threads/, 'thrd_yield();'],
  [/wide strings/, 'return L"a"[0];'],
  [/computed 'goto'/, 'void *p = &&a; a:;'],
  [/computed 'goto'/, 'goto *(&l);'],
  [/nested functions/, 'int g(int x) { return h; } return g(1);'],
  [/local labels/, '{ __label__ a; a:; }'],
  [/header that was skipped, such as <sys\/uio.h>/, 'iovec_t v = {0};', '#include <sys/uio.h>'],
  ...[
    'return (off_t)l;',
    'return (int)(off_t){1};',
    'off_t const o = 1;',
    'off_t *const *p = 0;',
    'off_t *p = &l, **q;',
  ].map((line): (typeof CASES)[number] => [/type 'off_t' may come from a header/, line, '#include <sys/stat.h>']),
  [/floating point/, 'return __real__ l + 1;'],
  [/vector types/, '__vector unsigned int v = {0};'],
  [/variable-length array is not supported here/, 'struct { int a[l]; } s = {0};'],
  [/passes the declaration of 'a'/, 'goto in; { int a[1 + !l]; in:; }'],
  [/no jump may lead into/, 'goto in; ({ in: 0; });'],
  [/'break' is in no loop/, 'for (;;) while (({ break; 1; }));'],
  [/compilers differ on its type/, 'struct { int a : 2; } s = {0}; return _Generic(s.a, int: 0, default: h);'],
  [/in the 40 bits/, 'struct { uint64_t a : 40; } s = {1}; return s.a << 39 << 1 ? h : 0;'],
  [/no prototype, so argument 1/, 'return g(l);', 'int g(a) long a; { return a < 0; }'],
  [/both have prototypes/, 'return _Generic(f, int (*)(): 0, default: h);'],
  [/streams of <stdio.h>/, 'fpos_t place = 0;'],
  [/side effect in the value for a range/, 'int a[2] = {[0 ... 1] = l++};'],
  [/cannot be parsed/, 'return h +;'],
  [/'char char' cannot be parsed/, 'char char c = h;'],
  [/'signed unsigned' cannot be parsed/, 'return (signed unsigned)l;'],
  [/'long short' cannot be parsed/, 'return sizeof(long short);'],
  [/'y' is not declared/, 'return y;'],
  [/cannot be parsed/, 'return g(h);', 'int g(int x) { return x x; } // here'],
  [/'IGNORE' is not declared/, 'IGNORE g(h);', 'void g(int x) {}'],
  [/'RETURN' is not declared/, 'RETURN h;'],
  [/'register' is not declared/, 'for (register h = 0;;) break;'],
  [/with 'e', the function reaches over 4 MiB/, 'big b, c, d, e; return e[0];', 'typedef char big[1 << 20];'],
  [/two labels/, 'goto a; a: { a: l++; }'],
  [/two fields 'a'/, 'struct { int a; struct { int a; }; } s = {0};'],
  [/'struct s' is not defined/, 'struct s; struct s *p = 0; return sizeof *p;', 'struct s { int a; };'],
  [/floating point/, 'enum { A = (int)1.5 } e; return A;', 'enum { A };'],
  [/given whole, and then in part/, 'struct s y = {1, 2}, z[] = {y, [0].a = 5};', 'struct s { int a, b; };'],
  [/'alias'/, 'other = h;', 'static int g; extern int other __attribute__((alias("g")));'],
  [/declaration of 'v' cannot be parsed/, 'return v;', 'static const int v; MACRO(x) static const int v = 1;'],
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
