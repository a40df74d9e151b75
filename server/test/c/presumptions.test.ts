// A proof must hold up under what an optimiser presumes. gcc or clang at -O2 leaks on the kinds of code that are errors here.
import assert from 'node:assert/strict';
import { MODES } from '../../src/verify/result';
import { assertAnswer } from './front-end';

const code = (line: string, declarations = '', clauses = '') =>
  `${declarations} // here\n// twinrun: high h; low l, return; ${clauses}\nint f(uint8_t h, uint8_t l) { ${line} return 0; } // here`;

function answers(cases: [answer: string, line: string][], declarations?: string) {
  for (const [answer, line] of cases)
    it(`gives ${answer} for ${line}`, () => void assertAnswer(answer, code(line, declarations)));
}

describe('a test that hangs on an overflow', () => {
  const [BIG, THEN] = ['int a = 0x7fffff80;', 'return l > 127 ? h : 0;'];
  answers(
    [
      ['error', `${BIG} if (a + l < a) return 0; ${THEN}`],
      ['error', `int a[1] = {0x7fffff80}; if (a[0] > (l + a[ 0 ])) return 0; ${THEN}`],
      ['error', `int a = -0x7fffff81; if (a - l > a) return 0; ${THEN}`],
      ['error', `${BIG} int s = a + l, r = 0; if (s < 0) return r; ${THEN}`],
      ['error', `int s = l * 0x1000000; if (s / 0x1000000 != l) return 0; ${THEN}`],
      ['error', `${BIG} if (sum(a, l) < 0) return 0; ${THEN}`],
      ['error', `${BIG} add(&a, l); if (a < 0) return 0; ${THEN}`],
      ['error', `${BIG} struct box b = {a + l}, c = b; if (c.n < 0) return 0; ${THEN}`],
      ['error', `${BIG} for (int i = 0; i < l; i++) if (++a < 0) return 0; ${THEN}`],
      ['error', `${BIG} if ((unsigned)(a + l) >> 31) return 0; ${THEN}`],
      ['error', `${BIG} while (l > 200 || a + l < a) return 0; ${THEN}`],
      ['error', 'int a = -0x7fffffff - (l >> 7); if (a < 0 && -a < 0) return 0; return l > 127 ? h : 0;'],
      ['error', 'char b[8], *p = b; size_t n = -(size_t)l; if (p + n < p) return 0; return n ? h : 0;'],
      ['error', 'char b[8], *e; size_t n = -(size_t)l; e = b + n; if (e < b) return 0; return n ? h : 0;'],
      ['secure', `${BIG} int s = a + (unsigned)l; if (s < a) return 0; ${THEN}`],
      ['secure', `${BIG} if (l < 128 && a + l < a) return h;`],
      ['secure', `${BIG} int s = -200; if (!l) s = a + l; if (s < a) return 0; return l ? h : 0;`],
      ['secure', `unsigned a = 0xffffff80; if (a + l < a) return 0; ${THEN}`],
      ['secure', `${BIG} return a + l < 0 ? 1 : 2;`],
      ['secure', `${BIG} if (((a + h) * 2) & 1) return h;`],
      ['secure', `${BIG} return a + h - h;`],
      ['secure', 'char b[8], *p = b + 4; int n = -(l & 3); if (p + n < p) return 0; return n ? h : 0;'],
      [
        'secure',
        'int a = 5, n = l - 9; return (a + n < a) != (n < 0) || (a <= a - n) != (n <= 0) || (a < n + a) != (n > 0) || (a - n >= a) != (n <= 0) ? h : 0;',
      ],
    ],
    'struct box { int n; }; int sum(int a, int b) { return a + b; } void add(int *to, int n) { *to += n; }',
  );

  const folded = `${BIG} if (a + l < a) return 0; ${THEN}`;
  it('says which inputs overflow, in every mode', () => {
    for (const mode of MODES)
      assert.match(
        assertAnswer('error', code(folded), { mode }).message,
        /l = 128.*'assume l < 128'.*'trust wrapping'/,
      );
  });

  it('is as written if the policy trusts the build to wrap', () =>
    void assertAnswer('secure', code(folded, '', 'trust wrapping')));

  it('counts under ct if it is public, or if a secret in it cancels', () => {
    const timed = (line: string) => code(`${BIG} char b[2] = {}; ${line}`, '', 'property ct');
    assertAnswer('error', timed('if (a + l < a) return 0; return b[l > 127 && h];'));
    assertAnswer('error', timed('return b[(a + h < a) ^ (h > 127)];'));
    assertAnswer('secure', timed('return a + h < a;'));
  });

  it('is a warning if the policy ignores undefined behaviour', () =>
    void assertAnswer('secure warn=possible-fault', code(folded, '', 'ignore undefined')));

  it('is found for any length', () =>
    void assertAnswer(
      'error',
      `// twinrun: high h; low a[n], n, k, return
      int f(char *a, size_t n, int k, int h) { return k > 0 && k + 1 > 0 && k == 0x7fffffff ? h : 0; } // here`,
    ));
});

describe('an overflow that no test hangs on', () => {
  const WARNED = 'secure warn=signed-overflow';
  answers([
    [WARNED, 'int b[64] = {}, at = l, n = 0x7fffffc0; if (at + n == 5 || at >= 64) return 0; return b[at];'],
    [WARNED, 'uint32_t b[8]; b[6] = h; for (int i = 0; i < 8; i++) b[i] = i * 0x61c88647; return b[6];'],
    [WARNED, 'char b[64] = {}; int end = l + 0x7fffffc0; return b[l & ~(end >> 31)];'],
    [WARNED, 'return (h << 16) * 65536 / 65536;'],
    ['secure', 'return (h << 16) * 65536;'],
    ['secure', 'int n = l << 23; return n > 0 ? n * 4 : 0;'],
    ['secure', 'int b[8] = {}, sum = 0x7fffffff; for (int i = 0; i < 8; i++) sum += b[i] + l; return sum;'],
  ]);
});

describe('a comparison of a pointer that has left its object', () => {
  answers([
    ['error', 'char b[8] = {}, *p = b - ((uint32_t)l << 24); return p < b ? 0 : *p;'],
    ['error', 'char b[8], *p = l ? b : NULL, *q = p + 4; return q - 4 && !l ? h : 0;'],
    ['secure', 'char b[8] = {}, *p = b - (l << 8); return p < b ? 0 : *p;'],
  ]);
});

describe('an index that leaves its field or row', () => {
  answers(
    [
      ['error', 'struct s s = {}; s.k[0] = h; s.b[l & 7] = 0; return (l & 7) == 4 ? s.k[0] : 0;'],
      ['error', 'struct s s = {}, *p = &s; return p->b[4];'],
      ['error', 'char m[2][4] = {}; return m[0][l & 7];'],
      ['error', 'struct t t = {}; return t.rows[2][0];'],
      ['error', 'char m[2][4] = {}, *p = &m[0][6]; return *p;'],
      ['error', 'char m[2][4] = {}; return (*m)[6];'],
      ['error', 'struct { struct { char a[1]; } in; char next; } o = {}; return o.in.a[1];'],
      ['insecure return', 'struct s s = {}; s.k[0] = h; return s.b[l & 7];'],
      ['secure', 'struct s s = {}; return s.b[l & 3] + (&s.b[4] - s.b) + sizeof s.b[9];'],
      ['secure', 'struct s s = {}; return ((char *)&s)[l & 7] + ((unsigned char *)s.b)[7];'],
      ['secure', 'struct t t = {}; return t.rows[2] - t.rows[0];'],
      ['error', 'struct s s[2] = {}; return s->k[7];'],
      ['error', 'struct s s = {}; return *&s.b[4];'],
      ['error', 'struct s s = {}; return 4[s.b];'],
      ['error', 'struct { char one[1], next; } s = {}; return s.one[1];'],
      ['secure', 'char b[8] = {}; struct hack { char n, body[1]; } *p = (void *)b; return p->body[6];'],
    ],
    'struct s { char b[4], k[4]; }; struct t { char rows[2][2], rest[4]; };',
  );
});

describe('a loop that a compiler may delete', () => {
  answers([
    ['secure warn=endless-loop', 'if (l & 1) { while (l != 0) l += 2; return h; }'],
    ['secure warn=endless-loop', 'while (!l) {} return l ? 0 : h;'],
    ['secure', 'if (!l) for (;;) {} return l ? 0 : h;'],
    ['secure', 'while (h) h--; return h;'],
    ['secure', 'while (h) h--; return l;'],
    ['secure', 'while (h) h >>= 1; return h;'],
    ['secure warn=endless-loop', 'int n = l * 2; for (uint8_t i = 0; i < n; i++) {} return n > 255 ? h : 0;'],
    ['secure', 'unsigned n = h * 0x1000000u; while (n--) {} return n;'],
    ['secure warn=endless-loop', 'struct { uint8_t at; } c = {0}; while (c.at != l) c.at += 2; return l & 1 ? h : 0;'],
    ['secure warn=endless-loop', 'uint8_t i = 0; while (i != l) i += 2; return l & 1 ? h : i;'],
  ]);
  answers(
    [
      ['secure warn=endless-loop', 'if (l & 1) { while (!ok(l)) l += 2; return h; }'],
      ['secure warn=endless-loop', 'if (l & 1) { find(l); return h; }'],
    ],
    'int ok(int n) { return n == 0; } int find(uint8_t n) { while (n) n += 2; return n; }',
  );
});

describe('bytes that a compiler may leave unset', () => {
  const [WARNED, BYTE] = ['secure warn=unset-bytes', 'return ((char *)&s)[1];'];
  answers(
    [
      [WARNED, `struct s s = {}; s = make(); ${BYTE}`],
      [WARNED, `struct s s = {}; s = (struct s){}; ${BYTE}`],
      [WARNED, `struct { struct s in; int n; } s = { {}, 1 }; ${BYTE}`],
      [WARNED, 'union { char c; short n; } s; s.n = (typeof(s)){}.n; return s.n;'],
      [WARNED, 'int r; r ^= r ^ l; return r;'],
      [WARNED, `struct s s = {}, t = {}; s = t; ${BYTE}`],
      [WARNED, 'int n; if (l) n = 1; take(n);'],
      ['secure', 'int n; if (l) n = h; if (l) take(n);'],
      ['secure', `struct s s = {}; ${BYTE}`],
      ['secure', `struct { struct s in; int n; } s = { .n = 1 }; ${BYTE}`],
      ['secure', 'return make().n + (struct s){}.c;'],
      ['secure', 'int r; r = (r & 0) | l; return r;'],
    ],
    'void take(int n) {} struct s { char c; int n; }; struct s make(void) { struct s s = {}; return s; }',
  );
});

describe('an operand that may abort', () => {
  answers(
    [
      ['error', 'char b[8]; both(check(l), b[l] = 0);'],
      ['error', 'return both(check(l), 1 << l);'],
      ['error', 'char b[8]; both(panic(l), b[l] = 0);'],
      ['secure warn=possible-fault', 'char b[8]; check(l); b[l] = 0;'],
      ['secure warn=possible-fault', 'return both(check(l), check(l / 2));'],
    ],
    'int panic(int n) { if (n >= 8) for (;;); return 0; } int check(int n) { if (n >= 8) abort(); return 0; } int both(int a, int b) { return a | b; }',
  );
});

describe('a size that is negative', () => {
  for (const size of ['n * sizeof(int)', 'n * 4u', 'sizeof(int) * n', '(size_t)n * 4'])
    it(`is an empty object in ${size}`, () =>
      void assertAnswer(
        'error',
        `// twinrun: high h; low a[${size}], n
        void f(char *a, int n, int h) { char t[64]; if (n <= 16) memcpy(t, a, n * sizeof(int)); } // here`,
      ));
});

describe('a pointer that an index takes to the end of its field or row', () => {
  const S = 'struct s s = {}; int i = l & 4;';
  answers(
    [
      ['error', `${S} s.k = h; char *p = &s.b[i]; *p = 0; return i ? s.k : 0;`],
      ['error', `${S} char *p = s.b + i, *q = p; return q[0];`],
      ['error', `${S} return *(i + s.b);`],
      ['error', `${S} char *p = &s.b[4]; return p[0];`],
      ['error', `${S} put(&s.b[i]);`],
      ['error', `${S} return *at(&s, i);`],
      ['error', `${S} char *p = &s.b[i], **q = &p; return **q;`],
      ['error', `${S} memset(&s.b[i], 0, 1);`],
      ['error', 'struct { struct s all[2], next; } o = {}; struct s *p = &o.all[l & 2]; return p->k;'],
      ['error', 'char m[2][4] = {}, *p = &m[0][l & 4]; return *p;'],
      ['secure', `${S} for (char *p = &s.b[i]; p < s.b + 4; p++) put(p);`],
      ['secure', `${S} for (char *p = s.b + 4; p > s.b;) *--p = 0;`],
      ['secure', `${S} char *p = &s.b[i]; if (i) p = &s.k; return *p;`],
      ['secure', `${S} memset(s.b + i, 0, 4 - i); return (s.b + i + 1)[-1 - i / 4];`],
      ['secure', `${S} if (!i) put(at(&s, i)); put(&s.k);`],
      ['secure', 'char m[2][4] = {}, *p = &m[0][l & 3]; return p[4];'],
    ],
    'struct s { char b[4], k; }; void put(char *p) { *p = 0; } char *at(struct s *s, int i) { return &s->b[i]; }',
  );
});

describe('a length past what the verdict covers', () => {
  for (const [answer, type, test] of [
    ['secure warn=huge-length', 'uint32_t', 'n * 4 > sizeof t'],
    ['secure warn=huge-length', 'size_t', 'n + 4 > 20'],
    ['secure', 'size_t', 'n > 16'],
  ])
    it(`gives ${answer} behind ${test}`, () =>
      void assertAnswer(
        answer,
        `// twinrun: high h; low in[n], n, return
        int f(const uint32_t *in, ${type} n, int h) {
          uint32_t t[16] = {0};
          if (${test}) return -1;
          for (${type} i = 0; i < n; i++) t[i] = in[i]; // here
          return t[0];
        }`,
      ));
});

describe('a cast in a size', () => {
  it('wraps what stands under it, as the code that allocates would', () =>
    void assertAnswer(
      'error',
      `// twinrun: high h; low a[(size_t)(n * 0x1000000)], n; assume n == 256
      void f(char *a, uint32_t n, int h) { a[0] = 0; } // here`,
    ));
});
