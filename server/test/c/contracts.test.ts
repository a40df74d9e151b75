// Contracts for functions with no body.
import assert from 'node:assert/strict';
import { policyAttempts } from '../../src/frontend/c/policy/lookalikes';
import { findPolicies } from '../../src/frontend/c/policy/find';
import { preprocess } from '../../src/frontend/c/preprocess/preprocess';
import { assertAnswer, compileC } from './front-end';

const CT = 'property ct';
const above = (clauses: string, prototype: string) => `// twinrun: extern ${clauses}\n${prototype}\n`;
const checked = (declarations: string, line: string, clauses = '', parameters = '') =>
  `${declarations}\n// twinrun: high h; low l, return; ${clauses}\nint f(uint8_t h, uint8_t l${parameters}) { ${line} } // here`;

function answers(declarations: string, cases: [answer: string, line: string, clauses?: string][], parameters = '') {
  for (const [answer, line, clauses = ''] of cases)
    it(`gives ${answer} for ${line} ${clauses}`, () =>
      void assertAnswer(answer, checked(declarations, line, clauses, parameters)));
}

describe('a contract', () => {
  describe('that reads and writes', () =>
    answers(
      `#define OUT 2\n${above('reads in[n]; writes out[OUT], return', 'int hash(uint8_t *out, const void *in, int n);')}`,
      [
        ['secure', 'uint8_t a[] = {l, h}, o[2]; int r = hash(o, a, 1); return r + o[1];'],
        ['insecure return', 'uint8_t a[] = {l, h}, o[2]; hash(o, a, 2); return o[1];'],
        ['insecure return', 'uint8_t o[2]; return hash(o, &h, 1);'],
        ['insecure return', 'uint8_t o[2]; return hash(o, "abcd", h & 3);'],
        ['secure', 'uint8_t o[] = {h, h}; hash(o, &h, -1); return o[0];'],
        ['secure', 'return hash(NULL, &l, 1);'],
        ['secure', 'uint8_t o[2]; return hash(o, &h, 1);', CT],
        ['insecure', 'uint8_t o[2]; return hash(o, "abcd", h & 3);', CT],
        ['insecure', 'uint8_t o[2]; return hash(o, "abcd" + (h & 3), 0);', CT],
        ['error', 'uint8_t o[1]; return hash(o, &l, 1);'],
        ['secure', 'uint8_t o[2]; int (*p)(uint8_t *, const void *, int) = hash; return p(o, &l, 1);'],
      ],
    ));

  describe('that gives fresh values', () =>
    answers(
      above('high key[n]; low nonce[0..1], return', 'int draw(uint16_t *key, size_t n, uint8_t *nonce);') +
        above('', 'int clock(void);'),
      [
        ['secure', 'uint16_t k[2]; int r = draw(k, 2, &h); return r + h;'],
        ['insecure return', 'uint16_t k[2] = {0}; draw(k, 2, &h); return k[1];'],
        ['insecure return', 'return clock();'],
        ['secure', 'clock(); return 0;'],
      ],
    ));

  describe('on structs and strings', () =>
    answers(
      `struct s { char tag; int n; uint8_t *at; };\n${above('reads p, p->at[p->n]; writes p->tag', 'void sum(struct s *p);')}${above('reads name[strlen(name) + 1]; writes return', 'struct s find(const char *name);')}`,
      [
        ['secure', 'uint8_t a[] = {l, h}; struct s v = {0, 1, a}; sum(&v); return v.tag;'],
        ['insecure return', 'uint8_t a[] = {l, h}; struct s v = {0, 2, a}; sum(&v); return v.tag;'],
        ['secure', 'char a[] = {l, 0, h}; return find(a).n;'],
        ['insecure return', 'char a[] = {1, h | 1, 0}; return find(a).n;'],
      ],
    ));

  describe('on an incomplete type', () =>
    answers(
      `struct ctx;\n${above('low return', 'struct ctx *make(void);')}${above('reads c; writes c', 'void add(struct ctx *c, int x);')}${above('reads c; writes return', 'int get(struct ctx *c);')}`,
      [
        ['secure', 'struct ctx *c = make(), *d = make(); add(c, l); add(d, h); return get(c);'],
        ['insecure return', 'struct ctx *c = make(); add(c, h); add(c, l); return get(c);'],
        ['insecure return', 'return get(given);'],
        ['secure', 'add(given, l); return get(given);', 'low given'],
        ['error', 'free(given); return get(given);', 'low given'],
        ['insecure *given', 'add(given, h); return 0;', 'low given'],
      ],
      ', struct ctx *given',
    ));

  describe('on a pointer among the inputs', () =>
    answers(
      `struct r { int (*rng)(uint8_t *, size_t); };\n${above('high out[n]; low return', 'int rng(uint8_t *out, size_t n);')}`,
      [
        ['secure', 'uint8_t k; return rng(&k, 1);'],
        ['insecure return', 'uint8_t k = 0; rng(&k, 1); return k;'],
        ['insecure return', 'uint8_t k = 0; r->rng(&k, 1); return k;'],
        ['error', 'uint8_t k; return other(&k, 1);'],
      ],
      ', int (*rng)(uint8_t *, size_t), struct r *r, int (*other)(uint8_t *, size_t)',
    ));

  describe('whose result may be dropped', () =>
    answers(above('writes return', 'int mix(int x);') + above('', 'char *name(void);'), [
      ['insecure return', 'return ({ int x = h; mix(x); });'],
      ['secure', '({ name(); }); (void)name(); char *(*p)(void) = name; p(); return 0;'],
    ]));

  describe('on arrays', () =>
    answers(
      above('reads in; writes return', 'int fold(int n, const int in[n]);') +
        above('reads a; writes return', 'int one(const int *a);') +
        above('reads p[n]', 'void send(const int *p, int n);') +
        above('reads p[(n * 16 + 1) / 2]; writes return', 'int blocks(const void *p, uint32_t n);') +
        above('reads p[n - 1]; writes return', 'int most(const void *p, size_t n);'),
      [
        ['insecure return', 'int a[] = {l, h}; return fold(2, a);'],
        ['secure', 'int a[] = {l, h}; return fold(1, a);'],
        ['error', 'int a[] = {l, h}; return one(a);'],
        ['secure', 'struct { int a, b; } s = {l, h}; return one(&s.a);'],
        ['error', '_Alignas(int) char a[5] = {0}; send((int *)a, 2); return 0;'],
        ['error', 'char a[8] = {0}; blocks(a, 1u << 28); return 0;'],
        ['secure', 'char a[9] = {[8] = h}; return blocks(a, l & 1);'],
        ['secure', 'return most(&h, l & 1);'],
      ],
    ));

  describe('on fields and addresses', () =>
    answers(
      'struct s { const char *p; }; struct m { int n; char body[]; }; struct b { int low : 3, top : 3; };\n' +
        above('reads s, s->p[0]; writes return', 'int which(const struct s *s);') +
        above('reads s.p[1]; writes return', 'int first(struct s s);') +
        above('reads p[0]; writes return', 'int place(const char *p);') +
        above('reads b->low; writes b->low', 'void bits(struct b *b);'),
      [
        ['insecure return', 'struct s v = {h ? "a" : "b"}; return which(&v);'],
        ['secure', 'struct s v = {(char *)&h}; return which(&v) + which(NULL);'],
        ['insecure return', 'return first((struct s){(char *)&h});'],
        ['insecure return', 'return place("ab" + (h & 1));'],
        ['insecure return', 'return h ? place("a") : place("b");'],
        ['secure', 'struct b v = {l, l}; bits(&v); return v.low + v.top;'],
        ['insecure return', 'struct b v = {l, h}; bits(&v); return v.top;'],
      ],
    ));

  for (const [clauses, parameter, argument, pattern] of [
    ['reads s', 'struct s *s', '0', /nothing of the pointer 's->in.p'/],
    ['', 'struct s s', '(struct s){0}', /nothing of the pointer 's.in.p'/],
    ['writes m', 'struct m *m', '0', /nothing of the array 'm->body'/],
    ['reads a', 'int a[]', '0', /give the size of 'a'/],
  ] as const)
    it(`must say how far '${parameter}' leads`, () => {
      const types = 'struct s { struct { char *p; } in; }; struct m { int n; char body[]; };\n';
      const code = checked(types + above(clauses, `void g(${parameter});`), `g(${argument}); return 0;`);
      assert.match(compileC(code).diagnostics[0].message, pattern);
    });

  it('is proposed with a size for integers and for fields', () =>
    assert.match(
      assertAnswer(
        'error',
        checked('struct s { const char *p; }; int g(const long *a, const struct s *s);', 'return g(0, 0);'),
      ).message,
      /'extern reads a\[SIZE\], s, s->p\[SIZE\]; writes return'/,
    ));

  it('wins over a built-in function, but not over a definition in its own file', () => {
    assertAnswer('secure', checked(above('writes return', 'int isdigit(int c);'), 'return isdigit(h);', CT));
    assertAnswer(
      'insecure return',
      checked(`${above('low return', 'int g(int);')}int g(int x) { return x; }`, 'return g(h);'),
    );
  });

  it('cannot be sized by itself', () => {
    const code = checked(above('reads s[strlen(s)]', 'size_t strlen(const char *s);'), 'return strlen("");');
    assert.match(compileC(code).diagnostics[0].message, /may call only/);
  });

  it('is listed as trusted where it is used', () => {
    const declarations =
      above('reads p[2];\n//   writes return', 'int g(int *p);') + above('low return', 'int unused(void);');
    const { entry } = compileC(checked(declarations, 'int a[2] = {0}; return g(a);'));
    assert.deepEqual(entry.promises, ['extern g: reads p[2]; writes return']);
  });

  for (const [clauses, pattern] of [
    ['reads a[n]', /says nothing of the pointer 'b'/],
    ['reads a, b[1]', /give the size of 'a'/],
    ['reads a[1], b[1], c', /'c' is no parameter of 'g', which has 'a', 'b', 'n'/],
    ['reads a[m], b[1]', /'m' is not declared/],
    ['reads a[n++], b[1]', /no side effect/],
    ['reads a[g(0, 0, 0)], b[1]', /may call only/],
    ['reads a[1], b[1]; writes n', /passed by value/],
    ['reads a[1], b[1]; writes return', /returns nothing/],
    ['reads a[1]; write b[1]', /did you mean 'writes'/],
  ] as const)
    it(`is refused as '${clauses}'`, () => {
      const { diagnostics } = compileC(
        checked(above(clauses, 'void g(char *a, char *b, int n);'), 'g(0, 0, 0); return 0;'),
      );
      assert.deepEqual([diagnostics[0].code, diagnostics[0].location.line], ['invalid-policy', 6]);
      assert.match(diagnostics[0].message, pattern);
    });

  it('is refused where a size would fault, which no real run does', () => {
    const declaration = above('writes out[n - out[n / 0]]', 'void g(uint8_t *out, int n);');
    assert.match(assertAnswer('error', checked(declaration, 'g(&l, 1); return h;')).message, /divides by zero/);
  });

  it('is proposed from the prototype', () => {
    const prototype =
      'struct s; int g(uint8_t *out, const char *label, const void *in, size_t in_len, struct s *c, size_t outlen);';
    const { message } = assertAnswer('error', checked(prototype, 'return g(0, 0, 0, 0, 0, 0);'));
    assert.match(
      message,
      /'extern reads label\[strlen\(label\) \+ 1\], in\[in_len\], c; writes out\[outlen\], c, return'/,
    );
  });

  it('is proposed with secrets for a function that reads nothing', () =>
    assert.match(
      assertAnswer('error', checked('#include <unistd.h>', 'return read(0, &l, 1);')).message,
      /'extern high buf\[count\], return'/,
    ));

  it('is an error if it is misplaced or does not parse, though nothing calls it', () => {
    const codes = (text: string) =>
      findPolicies(preprocess(text, { path: 'a.c' }), []).map(({ diagnostics }) => diagnostics[0].code);
    assert.deepEqual(codes(above('reads p[1]', 'void g(int *p);')), []);
    assert.deepEqual(codes(above('reads p[1', 'void g(int *p);')), ['invalid-policy']);
    for (const code of ['int g;', 'void g(int *p) { p++; }', ''])
      assert.deepEqual(codes(above('reads p', code)), ['misplaced-policy']);
  });

  it('is no policy, and does not look like one', () => {
    assert.deepEqual(policyAttempts(above('reads p[1];\n// high q; low return', 'int g(int *p, int *q);')), []);
    assertAnswer(
      'insecure return',
      '// twinrun: extern l, return; lattice extern < top\nint f(int h, int l) { return h; } // here',
    );
  });
});

describe('a size in a contract that divides by zero', () => {
  it('is undefined, and does not leave the run out', () =>
    void assertAnswer(
      'error',
      `// twinrun: extern writes out[4 / n]
      void fill(char *out, int n);
      // twinrun: high h; low return
      int f(int h) { char b[4]; fill(b, 0); return h; } // here`,
    ));
});
