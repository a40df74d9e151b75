import assert from 'node:assert/strict';
import { traceLeak } from '../../src/witness/trace';
import { assertAnswer, compileC } from './front-end';

const PRELUDE = `static void *take(size_t n) { return malloc(n); }
struct node { uint8_t value; struct node *next; };
static struct node *link(struct node *next, int value) {
  struct node *made = malloc(sizeof *made);
  if (made) made->value = value, made->next = next;
  return made;
}
#define SURE(block) ({ void *sure = block; if (!sure) return 0; sure; })
#define get(n) SURE(take(n))
#define push(next, value) SURE(link(next, value))`;
const code = (body: string, policy = '') => `${PRELUDE}
// twinrun: high h; low l, return; ${policy}
uint8_t f(uint8_t h, uint8_t l) { ${body} }`;
const marked = (text: string) => text.replace(/^(?!\/\/).+$/gm, '$& // here');
const ENGINES = {
  auto: {},
  'the exact engines alone': { tuning: { abstract: false, dependency: false, testing: false } },
  'a mode of the paper': { mode: 'contracted' },
} as const;

describe('the heap', () => {
  for (const [answer, body, policy, message] of [
    ['secure', 'struct node *a = push(0, h), *b = push(a, l); return b->value;'],
    ['insecure return', 'struct node *a = push(0, h), *b = push(a, l); return b->next->value;'],
    ['secure', 'uint8_t *p = get(2); p[0] = h; p[1] = h ^ l; l = p[0] ^ p[1]; free(p); return l;'],
    ['secure', 'uint8_t *p = get(l + 1); memset(p, h, l); p[l] = 1; return p[l];', 'assume l < 4'],
    ['insecure return', 'uint8_t *p = get(l + 1); memset(p, h, l + 1); p[3 & l] = 1; return p[l];', 'assume l < 12'],
    ['secure', 'free(0); free(get(0)); return l;'],
    ['secure', 'uint8_t *p = calloc(2, 1); return p ? p[1] : 3;'],
    [
      'insecure return',
      'uint8_t *p = get(2); p[0] = 1; return p[1];',
      '',
      /unset part of the memory from malloc at line 6 .*memset or calloc/,
    ],
    ['secure warn=unset-bytes', 'uint8_t *p = get(2); l = p[1]; return l ^ p[1];'],
    ['insecure return', 'void *p = malloc(1); return p ? 0 : h;', '', /an allocation fails, at line 17/],
    ['insecure return', 'if (h) take(1); return !take(1);'],
    [
      'error',
      'uint8_t *p = get(1); free(p); if (l == 9) *p = 1; return 0;',
      '',
      /^the memory from malloc at line 6 is used after it is freed when h = 0, l = 9/,
    ],
    ['error', 'uint8_t *p = get(1); free(p); get(1); if (l == 9) free(p); return 0;', '', /is freed twice/],
    ['error', 'uint8_t *p = get(2); free(p + (l == 9)); return 0;', '', /not to the start of the memory/],
    ['error', 'free(l == 9 ? &h : 0); return 0;', '', /frees 'h', which is not on the heap/],
    [
      'error',
      'uint8_t *p = get(l); p[l == 3 ? 3 : 0] = 1; return 0;',
      'assume l > 0 && l < 5',
      /outside the 3 bytes of the memory/,
    ],
    ['error', 'uint8_t a[1], *p = malloc(1); a[!p] = 1; return 0;', '', /when the allocation at line 17 fails/],
    [
      'insecure',
      'free(malloc(h & 1)); return 0;',
      'property ct',
      /decides (the size of an allocation|what is observed)/,
    ],
    ['insecure', 'uint8_t *p[2] = { get(1), get(1) }; free(p[h & 1]); return 0;', 'property ct'],
    ['secure', 'struct node *a = push(push(0, h), h); free(a->next); free(a); return 0;', 'property ct'],
  ] as const) {
    for (const [name, options] of Object.entries(ENGINES)) {
      it(`gives ${answer} with ${name} for ${body}`, () => {
        const text = marked(code(body, policy));
        const result = assertAnswer(answer, text, options);
        if (message) assert.match(result.message, message);
        for (const leak of result.leaks) assert.ok(traceLeak(compileC(text).program, leak).rows.length > 0);
      });
    }
  }

  it('finds a leak in a list whose length is an input', () => {
    const body =
      'struct node *a = 0; for (int i = 0; i < l; i++) a = push(a, i == 5 ? h : 0); return a ? a->value : 0;';
    assertAnswer('insecure return', marked(code(body, 'assume l < 8')));
  });

  it('finds an overrun that only assumed sizes have', () => {
    const body = 'short m[l][l + 1]; m[2][3] = 7; return sizeof m;';
    assert.match(
      assertAnswer('error', marked(code(body, 'assume l == 3 || l == 2'))).message,
      /outside the 12 bytes of 'm'/,
    );
  });

  it('proves nothing past its bound', () => {
    const text = `// twinrun: high h; low n, return
      int f(int h, unsigned n) { char *p = malloc(n); if (!p || n < 1000000) return 0; p[n - 1] = h; return n == 987654321 ? p[n - 1] : 0; } // here`;
    assert.match(assertAnswer('unknown warn=encoding-limit', text).message, /bytes are allocated here/);
  });
});

describe('the bytes of a pointer', () => {
  for (const [answer, body] of [
    ['secure', 'uint8_t a[4], *p = a + (h & 3), *q = a; return (uint8_t)(*(uint8_t *)&p - *(uint8_t *)&q) == (h & 3);'],
    ['insecure return', 'uint8_t a[4], *p = a + (h & 3); return *(uint8_t *)&p;'],
    ['insecure return', 'uint8_t *p = &l; return ((uint8_t *)&p)[2] == 0x5a ? h : 0;'],
    ['secure', 'uint8_t *p = &l, *q = &l; return memcmp(&p, &q, sizeof p) ? h : 0;'],
    ['secure', 'uint8_t *p = &l; uint64_t n; memcpy(&n, &p, 8); return n ? 0 : h;'],
  ])
    it(`give ${answer} for ${body}`, () => void assertAnswer(answer, marked(code(body))));
});

describe("recursion that keeps a local's address", () => {
  const text = (last: string) =>
    marked(`static int down(uint8_t n, uint8_t h, uint8_t *outer) { uint8_t own = n == 2 ? h : n; return n ? down(n - 1, h, n == 2 || n == 3 ? &own : outer) : ${last}; }
// twinrun: high h; low l, return; assume l < 4
int f(uint8_t h, uint8_t l) { return down(l, h, &l); }`);
  for (const [name, options] of Object.entries(ENGINES).slice(0, 2)) {
    it(`leaks with ${name}`, () => void assertAnswer('insecure return', text('*outer'), options));
    it(`is secure with ${name}`, () => void assertAnswer('secure', text('*outer == h || *outer < 2'), options));
  }
});
