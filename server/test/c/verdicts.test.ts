import assert from 'node:assert/strict';
import { MODES } from '../../src/verify/result';
import { assertAnswer } from './front-end';

const constantTime = (line: string, declarations = '') => `${declarations}
// twinrun: property ct; high h, key[8]; low l, text[8]
int f(uint8_t h, uint8_t l, uint8_t *key, uint8_t *text) {
${line} // here
return 0; }`;

describe('constant time in C', () => {
  const LEAKS: [RegExp, string, string?][] = [
    [/address of a memory access/, 'return text[h & 7];'],
    [/address of a memory access/, 'text[h & 7] = 0;'],
    [/address of a memory access/, '(void)table[h & 1];', 'static const char table[2] = {1, 1};'],
    [/address of a memory access/, 'return table[h & 1].a;', 'static const struct { int a, b; } table[2];'],
    [/address of a memory access/, 'memcpy(key, text + (h & 3), 2);'],
    [/length of a block/, 'memset(text, 0, h & 7);'],
    [/branch/, 'return memcmp(key, text, 8);'],
    [/branch/, '(void)(h && l);'],
    [/branch/, 'return !(text + (h && l));'],
    [/branch/, '__builtin_expect(l, h && l);'],
    [/branch/, 'return h ? 1 : 1;'],
    [/branch/, 'switch (h) { case 1: l++; }'],
    [/branch/, 'do l++; while (h--);'],
    [/division/, 'h % 3;'],
    [/fault/, 'assert(h);'],
  ];
  for (const [message, line, declarations] of LEAKS)
    it(`sees ${line}`, () => assert.match(assertAnswer('insecure', constantTime(line, declarations)).message, message));

  for (const line of [
    'return text[l & 7] ^ key[l & 7] ^ (1 << (h & 7)) ^ !h ^ (h < l);',
    'return text[(h ^ h) + (h >> 8)];',
    'uint32_t words[2]; memcpy(words, key, 8); memmove(key + 1, key, l & 7); return words[l & 1];',
    'switch (h & 1) { case 0 ... 1: return 1; }',
    'struct { int secret, count; } s = {h, l & 3}, *p = &s; while (p->count--) p->secret *= 3;',
    'uint8_t mixed[2] = {h, l}; if (mixed[1]) return 1;',
    'uint8_t *p = l ? key : text; p[1] = h; return (p + (h & 3)) - p;',
  ])
    it(`passes ${line}`, () => void assertAnswer('secure', constantTime(line)));

  it('rules out faults for every length up to a bound', () => {
    const code = (most: number) => `// twinrun: property ct; high to[64], from[64]; low n; assume n <= ${most}
      void f(uint8_t *to, const uint8_t *from, size_t n) {
        while (n-- > 0) *to++ ^= *from++; // here
      }`;
    assertAnswer('secure', code(64));
    assert.match(assertAnswer('error', code(65)).message, /'assume n < 65'/);
  });

  it('asks for the size of a table whose index is too hard to work out', () => {
    const code = `extern const uint8_t box[];
      // twinrun: property ct; high a, b
      int f(uint64_t a, uint64_t b) {
        return box[(a * b + 5) % 251]; // here
      }`;
    assert.match(assertAnswer('insecure warn=possible-fault', code).diagnostics[0].message, /give its size/);
    assert.match(assertAnswer('error', code.replace('high', 'low')).message, /give its size/);
  });

  it('says to give the size of a pointer that is read past its end', () => {
    const code = '// twinrun: property ct; high key\nint f(char *key) {\nif (key[1]) return 1; // here\nreturn 0; }';
    assert.match(assertAnswer('error', code).message, /give its size in the policy/);
  });
});

describe('flows in C', () => {
  const PROGRAMS: [answer: string, code: string][] = [
    [
      'insecure out',
      `void put(uint8_t *to, uint8_t value) {
         *to = value; // here
       }
       // twinrun: high h; low out
       void f(uint8_t h, uint8_t *out) { uint8_t own; put(&own, h); put(out, own & 1); }`,
    ],
    ['secure warn=nothing-observed', '// twinrun: high h; low l\nvoid f(uint8_t h, uint8_t l) { l = h; }'],
    [
      'insecure return',
      `// twinrun: high h; low return
       bool f(bool h) {
         switch (h) { case 0: goto fail; }
         return true; // here
       fail:
         return false; // here
       }`,
    ],
    [
      'secure',
      `// twinrun: high h; low return
       uint8_t f(uint8_t h) { union { uint16_t w; uint8_t b[2]; } u = {h}; return u.b[1]; }`,
    ],
  ];
  for (const [position, [answer, code]] of PROGRAMS.entries())
    for (const mode of MODES)
      it(`decides program ${position + 1} in ${mode} mode`, () => void assertAnswer(answer, code, { mode }));

  it('finds a read that runs from one field into the next', () => {
    const { leaks } = assertAnswer(
      'insecure reply',
      `struct session { char name[4]; char key[4]; };
       // twinrun: low s->name, n, reply[8]; high s->key; assume n <= 8
       void f(struct session *s, size_t n, char *reply) {
         memcpy(reply, s->name, n); // here
       }`,
    );
    assert.deepEqual(leaks[0].sources, ['s->key']);
    assert.deepEqual(Object.keys(leaks[0].runs[0].initial), ['s->name', 's->key', 'n', 'reply']);
  });

  it('observes the padding of a struct', () => {
    assertAnswer(
      'insecure out->(padding@1)',
      `struct s { char a; short b; };
       // twinrun: high h; low out
       void f(int h, struct s *out) {
         memcpy(out, &h, 4); // here
         out->a = out->b = 0;
       }`,
    );
  });

  for (const [answer, policy, code] of [
    ['error', 'high key[4]; low return', 'char *f(char *key) { return key + 1; }'],
    ['error', 'high h; low return', 'char *f(char h) { static char text[2]; text[0] = h; return text; }'],
    ['error', 'high key; low out', 'void f(char *key, char **out) { *out = key; }'],
    ['error', 'low s, return; high s->key', 'char *f(struct s *s) { return s->key; }'],
    ['error', 'low s, return; high s->key', 'int *f(struct s *s) { return (int *)s->name; }'],
    ['error', 'low s, return; high s->at', 'char **f(struct s *s) { return &s->at; }'],
    ['error', 'low o, return; high o->s', 'struct s *f(struct outer *o) { return &o->s; }'],
    ['secure', 'low o, return; high o->s.key', 'struct s *f(struct outer *o) { return &o->s; }'],
    ['secure', 'low o[2], return; high o->s', 'struct outer *f(struct outer *o) { return o + 1; }'],
    ['secure', 'property ct; high key[4]; low return', 'char *f(char *key) { return key; }'],
    ['secure', 'low s, return; high s->key', 'char *f(struct s *s) { return s->name; }'],
    ['secure', 'low s, return; high s->key', 'struct s *f(struct s *s) { return s; }'],
    ['secure', 'low s; high s->at[2]', 'void f(struct s *s) { s->at++; }'],
    ['secure', 'high h; low return', 'const char *f(int h) { return "text"; }'],
  ]) {
    it(`gives ${answer} for the pointer that is left by ${code}`, () => {
      const text = `struct s { char name[2], key[2], *at; }; struct outer { char id; struct s s; };\n// twinrun: ${policy}\n${code} // here`;
      assert.match(assertAnswer(answer, text).message ?? '', answer === 'error' ? /is left pointing to/ : /^$/);
    });
  }

  it('observes where a result points', () => {
    assertAnswer(
      'insecure return(offset)',
      '// twinrun: high h; low p[2], return\nchar *f(int h, char *p) {\nreturn p + (h & 1); // here\n}',
    );
  });
});

describe('a policy above a function', () => {
  for (const prefix of ['inline', '__attribute__((noinline)) inline', '[[nodiscard]]', '__extension__', 'API'])
    it(`is found if that starts with ${prefix}`, () =>
      void assertAnswer(
        'insecure return',
        `#define API __attribute__((used))\n// twinrun: high h; low return\n${prefix} int f(int h) { return h; } // here`,
      ));
});
