// Verdicts on code that uses the heap, the standard library, the compilers' builtins, and trusted assembly.
import assert from 'node:assert/strict';
import { dataModel } from '../../src/frontend/c/data-model';
import { verify } from '../../src/verify/verify';
import { LIMITS } from '../support/check';
import { assertAnswer, compileAll, compileC, resultOf } from './front-end';

const HEADERS = ['ctype', 'errno', 'sys/random'].map((name) => `#include <${name}.h>\n`).join('');
const CT = 'property ct';

type Case = [answer: string, line: string, clauses?: string, message?: RegExp];

function answers(cases: Case[], declarations = '', result = 'int') {
  for (const [answer, line, clauses = '', pattern] of cases)
    it(`gives ${answer} for ${line} ${clauses}`, () => {
      const policy = `// twinrun: high h; low l, return; ${clauses}`;
      const code = `${HEADERS}${declarations} // here\n${policy}\n${result} f(uint8_t h, uint8_t l) { ${line} } // here`;
      const { message } = assertAnswer(answer, code);
      if (pattern) assert.match(message, pattern);
    });
}

describe('the heap', () => {
  const NEW = 'int *p = malloc(2 * sizeof *p); if (!p) return 0;';
  answers([
    ['secure', `${NEW} p[0] = h; p[1] = l; int r = p[1]; free(p); return r;`],
    ['insecure return', `${NEW} p[0] = l; return p[1];`],
    ['insecure return', 'return malloc(1) ? 0 : h;'],
    ['secure warn=possible-fault', 'int *p = malloc(4); *p = l; return *p;'],
    ['secure', 'int *p = calloc(2, 4); if (!p) return 0; p[0] = h; return p[1];'],
    ['secure', 'return calloc(-1, 2 + l) ? h : 0;'],
    ['error', `${NEW} free(p); *p = 1; return 0;`],
    ['error', `${NEW} free(p); free(p); return 0;`],
    ['error', `${NEW} p[2] = 1; return 0;`],
    ['error', 'free(&l); return 0;'],
    ['secure', 'free(NULL); return 0;'],
    ['insecure', 'free(malloc(h)); return 0;', CT, /decides the size of an allocation/],
    ['secure', 'free(malloc(l)); return 0;', CT],
    ['secure', `${NEW} *p = l; int *q = realloc(p, 16); return q ? *q : *p;`],
    ['insecure return', `${NEW} p[0] = p[1] = 0; int *q = realloc(p, 16); return q ? q[2] : 0;`],
    ['error', `${NEW} if (realloc(p, 16)) *p = 0; return 0;`],
    ['error', `${NEW} if (!realloc(p, 0)) free(p); return 0;`],
    ['insecure return', 'return malloc(1) ? 0 : errno == ENOMEM ? h : 0;'],
    ['secure', 'char *p = alloca(2); p[0] = h; p[1] = l; return p[1];'],
    ['error', 'alloca(l - 1); return 0;', '', /negative/],
    ['error', 'for (int i = 0; i < 2; i++) alloca(2); return 0;', '', /'alloca' in a loop/],
  ]);

  it('names a block after its call, and its parts after the type that it is for', () => {
    for (const line of [
      'void *p = malloc(sizeof(struct s));',
      'struct s *p = malloc(8);',
      'void *p = (struct s *)(malloc(8));',
      'struct s *p; p = malloc(8);',
    ]) {
      const { program } = compileC(
        `struct s { int a, b; };\n// twinrun: low return\nint f(void) { ${line} return 0; }`,
      );
      const block = [...program.objects.values()].find(({ isDynamic }) => isDynamic);
      assert.equal(block.shortName, 'malloc at line 8');
      assert.deepEqual(
        block.parts.map((part) => part.kind === 'field' && part.suffix),
        ['.a', '.b'],
      );
    }
  });

  describe('among the inputs', () => {
    const code = (line: string, clauses = '') =>
      `struct s { int n; char *at; }; void drop(void *p) { free(p); } // here
      // twinrun: default low; high h, s->at[4]; low return; ${clauses}
      int f(struct s *s, struct hidden *o, uint8_t h) { ${line} } // here`;
    for (const [answer, line, clauses, pattern] of [
      ['secure', 'int n = s->n; drop(s->at); drop(s); drop(o); return n;'],
      ['secure', 'drop(s->at); s->at = NULL; return 0;', CT],
      ['secure', 'char *p = realloc(s->at, 8); return p ? 0 : s->at[0] & 0;'],
      ['insecure return', 'char *p = realloc(s->at, 8); return p ? p[3] : 0;'],
      ['insecure', 'drop(h ? s->at : NULL); return 0;', CT],
      ['error', 'drop(s); return s->n;', '', /'s' is used after it is freed/],
      ['error', 'drop(s->at); if (s->n == 5) memset(s->at, 0, 4); return 0;', '', /used after it is freed/],
      ['error', 'drop(s); drop(s); return 0;', '', /freed twice/],
      ['error', 'drop(s->at + 1); return 0;', '', /middle of 's->at'/],
    ] as Case[])
      it(`gives ${answer} for ${line}`, () => {
        for (const mode of ['auto', 'compact'] as const)
          assert.match(assertAnswer(answer, code(line, clauses), { mode }).message ?? '', pattern ?? /^/);
      });
  });

  describe('behind an observed pointer', () => {
    const NODE = 'struct node *p = calloc(1, sizeof *p), *q = calloc(1, sizeof *q); if (!p || !q) return 0;';
    answers(
      [
        ['secure', 'char *p = malloc(2); if (p) p[0] = p[1] = l; return p;'],
        ['insecure *return', 'char *p = malloc(2); if (p) p[0] = l, p[1] = h; return p;'],
        ['insecure *return', 'char *p = malloc(2); if (p) p[0] = h, *++p = l; return p;'],
        ['insecure *return', 'char *p = malloc(2); if (p) p[0] = l; return p;'],
        ['secure', 'return strdup("public");'],
        ['secure', `${NODE} q->value = h; return p;`],
        ['secure', `${NODE} p->next = q; q->value = l; return p;`],
        ['insecure *return', `${NODE} p->next = q; q->value = h; return p;`],
        ['error', `${NODE} kept = h; p->next = &kept; return p;`, '', /left pointing to 'kept'/],
        ['secure', `${NODE} p->next = "text"; return p;`],
      ],
      'struct node { void *next; long value; }; int kept;',
      'void *',
    );
  });
});

describe('the standard library', () => {
  const TEXT = "char s[] = {h, 'b', 0}, t[] = {l, 'b', 0}, b[8];";
  answers([
    ...[
      'strlen(s)',
      'strcmp(s, t)',
      'strncmp(t, s, 1)',
      "!strchr(s, 'a')",
      "!memchr(s, 'a', 2)",
      '*strcpy(b, s)',
      'strspn(t, s)',
      '!strstr(t, s)',
      'atoi(s)',
    ].flatMap((call): Case[] => [
      ['insecure', `${TEXT} return ${call};`, CT],
      ['secure', `${TEXT} s[0] = 'a'; return ${call} + h;`, CT],
    ]),
    ['secure', `${TEXT} return strncmp(s + 1, t + 1, 2) + timingsafe_bcmp(s, t, 2);`, CT],
    ['insecure return', 'return strcmp(l ? "a" : "b", "z") == -1 ? h : 0;'],
    ['insecure return', 'return strcmp(l ? "a" : "b", "z") < -1 ? h : 0;'],
    ['secure', 'return strcmp(l ? "a" : "b", "z") < 0 ? 0 : h;'],
    ['insecure return warn=undefined-behaviour', 'char s[] = {1, l}; return strlen(s);'],
    ['error', 'char b[2]; strcpy(b, l ? "ab" : "a"); return 0;'],
    ['error', 'char b[8] = "abc"; strcpy(b + 1, b); return 0;', '', /overlap/],
    ['secure', 'char b[] = {h, h}; explicit_bzero(b, 1); memset_s(b + 1, 1, 0, 2); return b[0] + b[1];'],
    ['insecure', 'return isdigit(h);', CT, /decides the address of a table lookup inside 'isdigit'/],
    ['insecure', `${TEXT} return strlen(s);`, CT, /decides a branch inside 'strlen'/],
    ['insecure', 'return tolower(h);', CT],
    ['insecure return', 'return isdigit(l) == 1 ? h : 0;'],
    ['insecure return', 'return isdigit(l) > 1 ? h : 0;'],
    ['error', 'return isalpha(l * 2);', '', /no character/],
    ['secure', 'return abs(h - l) + htons(h) + __builtin_popcount(h) + __builtin_clz(h | 1);', CT],
    ['insecure', 'return div(h, 3).rem;', CT],
    ['error', 'return __builtin_ctz(l);', '', /is given 0/],
    ['error', 'if (l == 7) __builtin_unreachable(); return 0;', '', /unreachable/],
    ['insecure', 'static char table[256]; __builtin_prefetch(table + h, 0, 3); return 0;', CT],
    ['insecure return', 'return __builtin_constant_p("abc") ? h : 0;'],
    ['secure', 'return __builtin_constant_p("abc") ? 0 : h;'],
    ['insecure return', 'return __builtin_constant_p("abc" + 1) ? h : 0;'],
    ['secure', 'int x = l; return __builtin_constant_p(x = h) + x;'],
    ['secure warn=possible-fault', 'char b[4]; __builtin___memset_chk(b, 0, l, 4); return 0;'],
    ['insecure', 'if (h) exit(1); return 0;'],
    ['insecure', 'if (h) exit(0); return 0;', 'property ts'],
    ['secure', 'if (h) exit(0); exit(0);', 'property ts'],
    ['insecure', '_Exit(h);', CT],
    ['insecure return', 'return errno;'],
    ['insecure return', `${TEXT} return strlen(t) + !memset(t, h, 1);`],
    ['secure', 'errno = 0; strtol("1", NULL, 10); return errno;'],
    ['error', 'return strlen(strtok(NULL, ","));', '', /before the checked call/],
  ]);

  it('has the functions that glibc 2.36 and gcc 12 lack', () => {
    assert.equal(resultOf('char b[4]; long n = strlcpy(b, "abcdef", 4); return n * 10 + strlen(b);'), 63);
    assert.equal(resultOf('char b[5] = "ab"; long n = strlcat(b, "cdef", 5); return n * 10 + strlen(b);'), 64);
    assert.equal(resultOf('return __builtin_rotateleft8(0x81, 9) * 256 + __builtin_rotateright8(0x81, 0);'), 0x381);
    assert.equal(resultOf('return __builtin_rotateright32(1, 1) + __builtin_bitreverse16(3);'), 0x8000c000);
    assert.equal(resultOf('unsigned c; unsigned r = __builtin_addc(-1, 2, 1, &c); return r * 10 + c;'), 21);
    assert.equal(resultOf('unsigned long c; long r = __builtin_subcl(0, 0, 1, &c); return r * 10 + c;'), -9);
  });

  describe('in sorting', () =>
    answers(
      [
        ['insecure', 'int a[] = {h, 5}; qsort(a, 2, 4, order); return 0;', CT],
        ['secure', 'int a[] = {l, h, 5, h, 3, 0}; qsort(a, 3, 8, order); return 0;', CT],
        ['secure', 'int a[] = {2, h, 1, l}; qsort(a, 2, 8, order); return a[1];'],
        // A stable sort would hide this.
        ['insecure return', 'int a[] = {1, l, 1, h}; qsort(a, 2, 8, order); return a[1];'],
        ['insecure return', 'int a[] = {0, 7, 0, 8, 1 + (h & 3), 0, 2, 0}; qsort(a, 4, 8, order); return a[1];'],
        ['error', 'int a[] = {h, 5}; qsort(a, 2, 4, counting); return 0;', '', /writes 'calls'/],
        ['insecure', 'int a[] = {1, 2}, k = h; return !bsearch(&k, a, 2, 4, order);', CT],
        ['secure', 'int a[] = {1, h, 2, h}, k = l; return !bsearch(&k, a, 2, 8, order);', CT],
      ],
      'int calls; int order(const void *a, const void *b) { return *(int *)a - *(int *)b; } int counting(const void *a, const void *b) { return calls++; }',
    ));

  describe('in random generators', () =>
    answers(
      [
        ['insecure return', 'uint8_t r = 0; randombytes(&r, 1); return r;'],
        ['insecure', 'uint8_t r; arc4random_buf(&r, 1); if (r) l++; return l;', CT],
        ['secure', 'uint8_t r[4]; if (getrandom(r, 4, 0) != 4) return errno; return r[0] ^ h;', CT],
        ['insecure return', 'uint8_t r; return getentropy(&r, 1) ? h : 0;'],
        ['secure', 'uint8_t r[4]; return getrandom(r, 4, 0) == 3 ? h : 0;'],
        ['insecure return', 'uint8_t r[4]; return getrandom(r, 4, GRND_RANDOM) == 3 ? h : 0;'],
      ],
      'void randombytes(uint8_t *, size_t);',
    ));
});

describe('what an allocation shows', () => {
  answers([
    ['insecure return warn=encoding-limit', 'char *p = malloc((size_t)h << 40); int r = !p; free(p); return r;'],
    ['secure', 'char *p = malloc(h); int r = !p; free(p); return r;'],
  ]);

  it('includes errno, if only the policy names it', () =>
    void assertAnswer(
      'insecure errno',
      '// twinrun: high h; low errno\nvoid f(int h) { if (h) free(malloc(1)); } // here',
    ));

  it('includes the size of a block that is returned', () =>
    void assertAnswer(
      'insecure size(*return)',
      '// twinrun: high h; low return\nchar *f(int h) { return calloc(1 + (h & 1), 1); } // here',
    ));

  it('may include the address of an input that was freed', () =>
    assert.match(
      assertAnswer(
        'error',
        '// twinrun: high h; low return, p[4]\nint f(char *p, int h) { char *q = realloc(p, 2); return q == p ? h : 0; } // here',
      ).message,
      /which has been freed/,
    ));
});

describe('trusted assembly', () => {
  const TRUST = 'trust asm';
  answers([
    ['error', 'asm("inc %0" : "+r"(l)); return l;', '', /say 'trust asm'/],
    ['secure', 'asm("inc %0" : "+r"(l)); return l;', TRUST],
    ['insecure return', 'asm("add %1, %0" : "+r"(l) : "r"(h) : "cc"); return l;', TRUST],
    ['secure', 'asm("mov %1, %0" : "=r"(h) : "r"(l)); return h;', TRUST],
    ['insecure return', 'asm("inc %0" : "=r"(l) : "0"(h)); return l;', TRUST],
    ['insecure return', 'uint8_t a[] = {l, h}; asm("movb %1, %0" : "=r"(l) : "m"(a)); return l;', TRUST],
    ['insecure return', 'uint8_t a[2] = {0}; asm("x" : "=m"(a) : "r"(h)); return a[1];', TRUST],
    ['secure', 'asm("add %1, %0" : "+r"(l) : "r"(h)); return l;', `${TRUST}; ${CT}`],
    ['insecure', 'static char t[256]; asm("movb %1, %0" : "=r"(l) : "m"(t[h])); return l;', `${TRUST}; ${CT}`],
    ['insecure return', 'uint8_t a[] = {l, h}; asm("movb 1(%1), %0" : "=r"(l) : "r"(a)); return l;', TRUST],
    ['insecure return', 'uint8_t a[] = {l, h}; asm("ldrb %w0, [%1, 1]" : "=r"(l) : "r"(a)); return l;', TRUST],
    ['secure', 'uint8_t a[] = {l, l}; asm("movb %1, %0" : "=r"(l) : "m"(*(uint8_t (*)[])a)); return l;', TRUST],
    ['error', 'asm("movb %1, (%0)" :: "r"(&l), "r"(h)); return l;', TRUST, /writes memory that no operand names/],
    ['error', 'asm("movb key(%%rip), %0" : "=r"(l)); return l;', TRUST, /no operand points to/],
    ['insecure return', 'asm("movb %a1, %0" : "=r"(l) : "p"(&h)); return l;', TRUST],
    ['error', 'asm("movb (%[a]), %0" : "=r"(l) : [a] "r"((size_t)&h), "r"(&l)); return l;', TRUST, /no operand points/],
    ['error', 'asm("inc %0; adc $0, %0" : "+r"(l)); return l;', TRUST, /reads flags/],
    ['secure', 'asm("add %0, %0; adc $0, %0" : "+r"(l)); return l;', TRUST],
    ['insecure return', 'uint8_t a[2] = {0}; asm("movb %2, 1(%1)" : "=m"(*a) : "r"(a), "r"(h)); return a[1];', TRUST],
    ['error', 'uint8_t a[] = {l, h}; asm("movb 1+%1, %0" : "=r"(l) : "m"(*a)); return l;', TRUST, /past its memory/],
    [
      'error',
      'uint8_t a[4] = {l, h}; int r; asm("movl %1, %0" : "=r"(r) : "m"(*a)); return r;',
      TRUST,
      /past its memory/,
    ],
    ['secure', 'uint8_t a[] = {l, l}; asm("movb 1+%1, %0" : "=r"(l) : "m"(a)); return l;', TRUST],
    ['error', 'asm("movb key, %0" : "=r"(l)); return l;', TRUST, /names 'key'/],
    ['error', 'long r; asm("" : "=r"(r) : "0"((int)l)); return r;', '', /narrower/],
    ['error', 'int r; asm("test %1, %1; cmovnz %1, %0" : "=r"(r) : "r"(+l)); return r;', TRUST, /may keep bits/],
    ['error', 'int r; asm("test %1, %1; sete %b0" : "=r"(r) : "r"(l)); return r;', TRUST, /may keep bits/],
    ['error', 'int r; asm("test %1, %1; sete %%al" : "=a"(r) : "r"(l)); return r;', TRUST, /may keep bits/],
    ['error', 'int r; asm("add %1, %0" : "=r"(r) : "r"(+l)); return r;', TRUST, /may keep bits/],
    ['insecure return', 'asm("addb %1, %0" : "=m"(h) : "r"(l)); return h;', TRUST],
    ['secure', 'asm("movb %1, %0" : "=m"(h) : "r"(l)); return h;', TRUST],
    ['secure', 'int r; asm("test %1, %1; sete %b0; movzbl %b0, %0" : "=r"(r) : "r"(l)); return r;', TRUST],
    ['secure', 'int r; asm("xor %0, %0; test %1, %1; sete %b0" : "=&r"(r) : "r"(l)); return r;', TRUST],
    ['secure', 'int r; asm("cmp %w1, #0; csel %w0, %w1, wzr, eq" : "=r"(r) : "r"(+l)); return r;', TRUST],
    ['secure', 'int a, d; asm("mull %3; adcl $0, %1" : "=a"(a), "=d"(d) : "a"(+l), "rm"(+l)); return d;', TRUST],
    ['error', 'asm("nop" ::: "cc", "memory"); return 0;', TRUST, /'memory' clobber/],
  ]);
});

describe('the overlap of strings', () =>
  answers([
    ['error', 'char b[16] = "abc"; strcat(b, b); return 0;', '', /overlap/],
    ['error', 'char b[16] = "abc"; strcpy(b + 3, b); return 0;', '', /overlap/],
    ['error', 'char b[16] = "abcde"; strncpy(b, b + 4, 8); return 0;', '', /overlap/],
    ['secure', 'char b[16] = "abc"; strcpy(b + 4, b); strncpy(b + 2, b, 2); return 0;'],
  ]));

describe('a comparison that wraps', () =>
  answers(
    [
      ['insecure return', 'unsigned a[] = {1, 16 + (h << 23) * 2u, -16}, k = 1; return !bsearch(&k, a, 3, 4, minus);'],
      ['secure', 'unsigned a[] = {1, 16 + h, 999}, k = 1; return !bsearch(&k, a, 3, 4, minus);'],
      [
        'insecure return',
        'unsigned a[] = {0, 0x60000000, h & 1 ? 0xc0000000 : 0x70000000}; qsort(a, 3, 4, minus); return !a[0];',
      ],
      ['secure', 'unsigned a[] = {1 + h, 0, 300}; qsort(a, 3, 4, minus); return a[0];'],
    ],
    'int minus(const void *a, const void *b) { return *(const unsigned *)a - *(const unsigned *)b; }',
  ));

describe('the length of an array parameter', () =>
  answers(
    [
      ['insecure', 'return head(h, "ab");', CT],
      ['secure', 'return head(l, "ab");', CT],
    ],
    'int head(int wide, const char key[wide ? 2 : 1]) { return key[0]; }',
  ));

describe('an enum on Windows', () => {
  for (const [model, verdict, result] of [
    ['lp64', 'secure', 's < A ? h : 0'],
    ['llp64', 'error', 's < A ? h : 0'],
    ['llp64', 'secure', '(unsigned)s < A ? h : s == B'],
  ])
    it(`gives ${verdict} for ${result} under ${model}`, () => {
      const code = `enum e { A, B };\n// twinrun: high h; low s, return\nint f(int h, enum e s) { return ${result}; }`;
      const [{ program }] = compileAll(code, { model: dataModel(model) });
      assert.equal(verify(program, LIMITS).verdict, verdict);
    });
});

describe('a contract that writes', () => {
  const G =
    'int g(char *out, const char *in);\n// twinrun: low return\nint f(void) { char b[2] = {0}; return g(b, "a"); }';
  const promised = (reads) =>
    compileC(`// twinrun: extern reads ${reads}; writes out[2], return\n${G}`).entry.promises[0];

  it('says in the scope that no old byte stays, unless it reads them too', () => {
    assert.match(promised('in[1]'), /\(out: every byte, on every call\)$/);
    assert.doesNotMatch(promised('in[1], out[2]'), /every byte/);
  });

  it('is proposed with that caution', () =>
    assert.match(verify(compileC(G).program, LIMITS).diagnostics[0].message, /every byte on every call/));
});
