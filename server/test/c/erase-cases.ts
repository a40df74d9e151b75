// Bodies of a function under `erase`, each with its answer.
export const PRELUDE = `typedef struct { uint8_t key[4]; uint32_t used; uint8_t *next; } state;
static void wipe(void *p, size_t n) { volatile uint8_t *b = p; while (n--) *b++ = 0; }
static void mix(uint8_t *out, const uint8_t *in) { for (int i = 0; i < 4; i++) out[i] ^= in[i]; }
static void *(*const volatile set)(void *, int, size_t) = memset;
static void *(*const plain_set)(void *, int, size_t) = memset;
static void clear(void *p, size_t n) { memset(p, 0, n); }
static void (*const volatile clear_fn)(void *, size_t) = clear;
static void fence(void *p) { __asm__ volatile("" : : "r"(p) : "memory"); }
`;

export function checked(body: string, before = '', clauses = '') {
  return `${PRELUDE}${before}
// twinrun: erase; high key[4], out[4], h; low l${clauses}
void f(const uint8_t *key, uint8_t *out, uint8_t h, uint8_t l) {
  ${body}
}`;
}

const USE = 'uint8_t b[4]; memcpy(b, key, 4); mix(out, b);';
const HEAP = 'uint8_t *p = malloc(4); if (!p) return; memcpy(p, key, 4); mix(out, p);';
const MEMCHECK = '#include <valgrind/memcheck.h>';
const FENCE = (pointer: string) => `__asm__ volatile("" : : "r"(${pointer}) : "memory");`;
const PAIR = 'typedef struct { uint8_t n, k[3]; } pair;';
const FULL = 'pair c, d; memcpy(&c, key, 4); mix(out, (uint8_t *)&c); d.n = 0;';
const UNION = 'typedef union { uint8_t tag, k[4]; } either;';
const SUM = (attribute: string) => `// twinrun: extern reads p[4]; writes return
int sum(const uint8_t *p) __attribute__((${attribute}));`;
const HOLD = 'static void hold(uint8_t *out, uint8_t x) { uint8_t t[4] = { x }; mix(out, t); }';

/** A name, the body, and what comes before the function. */
export const ERASED = [
  ['volatile stores', `${USE} wipe(b, 4);`],
  ['explicit_bzero', `${USE} explicit_bzero(b, 4);`],
  ['memset_s', `${USE} memset_s(b, 4, 0xff, 4);`],
  ['memset through a volatile pointer', `${USE} (*set)(b, 0, 4);`],
  ['a function through a volatile pointer', `${USE} clear_fn(b, 4);`],
  ['a barrier with the pointer', `${USE} memset(b, 0, 4); __asm__ volatile("" : : "r"(b) : "memory");`],
  [
    'a barrier that changes the pointer',
    `${USE} void *p = b; memset(p, 0, 4); __asm__ __volatile__("" : "+r"(p) : : "memory");`,
  ],
  ['a barrier that reads the array', `${USE} memset(b, 0, 4); __asm__("" : : "m"(b));`],
  ['a barrier in another function', `${USE} clear(b, 4); fence(b);`],
  ['a volatile struct', 'volatile state s; s.key[0] = h; s.used = h; s.key[0] = 0; s.used = 0;'],
  ['a store that is read later', `${USE} memset(b, l, 4); mix(out, b);`],
  ['scratch that is used again', `${USE} uint8_t c[4]; memset(b, l, 4); memcpy(c, b, 4); mix(out, c); wipe(b, 4);`],
  ['a value that cancels', 'uint8_t b[1] = { h + l }; volatile uint8_t *p = b; *p = *p - h;'],
  ['a wipe under secret control', `if (h) { ${USE} wipe(b, 4); }`],
  ['a secret way out before any write', 'uint8_t b[4]; if (h) return; memcpy(b, key, 4); mix(out, b); wipe(b, 4);'],
  ['public bytes under secret control', 'if (h) hold(out, l);', HOLD],
  ['bytes that were never set', 'state s, t; s.used = l; t = s; out[0] = t.used;'],
  ['a scalar', 'uint8_t x = h, *p = &x; out[0] = *p;'],
  ['a block', `${HEAP} wipe(p, 4); free(p);`],
  ['a block that is never freed', HEAP],
  [
    'an array of several lengths',
    'l &= 3; uint8_t b[l + 1]; for (int i = 0; i <= l; i++) b[i] = h; out[0] = b[l]; explicit_bzero(b, sizeof b);',
  ],
  [
    'a parameter',
    'g(out, *(const quad *)key);',
    'typedef struct { uint8_t k[4]; } quad; static void g(uint8_t *out, quad q) { mix(out, q.k); wipe(&q, 4); }',
  ],
  [
    'a cleanup',
    'uint8_t b[4] __attribute__((cleanup(done))); memcpy(b, key, 4); if (l) return; mix(out, b);',
    'static void done(uint8_t (*b)[4]) { wipe(b, 4); }',
  ],
  ['a wipe after a reveal', `${USE} b[0] ^= h;\n// twinrun: reveal b[4]\nwipe(b, 4);`],
  ['a copy of bytes that a loop set', `${FULL} for (int i = 0; i < 3; i++) d.k[i] = l; c = d; ${FENCE('&c')}`, PAIR],
  [
    'set bytes from the heap',
    `${USE} uint8_t *p = calloc(4, 1); if (p) memcpy(b, p, 4); else wipe(b, 4); ${FENCE('b')}`,
  ],
  ['a call that is not pure', `${USE} memset(b, 0, 4); sum(b);`, SUM('nothrow')],
  ['revealed bytes', `${USE} VALGRIND_MAKE_MEM_DEFINED(b, 4);`, MEMCHECK],
];

/** A name, what the message says, the body, and what comes before the function. */
export const LEFT = [
  ['no wipe', /'key' leaves a trace in 'b' when it ends; wipe it first/, USE],
  ['a short wipe', /wipe it first/, `${USE} wipe(b, 3);`],
  ['a plain memset', /the plain memset at line \d+ would have erased it/, `${USE} memset(b, 0, 4);`],
  ['a plain loop', /the plain store at line/, `${USE} for (int i = 0; i < 4; i++) b[i] = 0;`],
  ['memset through a plain pointer', /plain memset/, `${USE} plain_set(b, 0, 4);`],
  ['a barrier with no pointer', /plain memset/, `${USE} memset(b, 0, 4); __asm__ volatile("" : : : "memory");`],
  ['a barrier with no clobber', /plain memset/, `${USE} memset(b, 0, 4); __asm__ volatile("" : : "r"(b));`],
  ['a barrier that reads one byte', /plain memset/, `${USE} memset(b, 0, 4); __asm__ volatile("" : : "m"(*b));`],
  [
    'a barrier that may be deleted',
    /plain memset/,
    `${USE} void *p = b; memset(p, 0, 4); __asm__("" : "+r"(p) : : "memory");`,
  ],
  [
    'a barrier that may be skipped',
    /plain memset/,
    `${USE} memset(b, 0, 4); if (l == 77) return; __asm__("" : : "r"(b) : "memory");`,
  ],
  [
    'a barrier on another object',
    /plain memset/,
    `${USE} uint8_t *p = b; memset(p, 0, 4); p = out; __asm__("" : : "r"(p) : "memory");`,
  ],
  ['a store that is only partly read', /plain memset/, `${USE} memset(b, 0, 4); out[0] = b[0];`],
  [
    'a store whose value is tested',
    /plain store/,
    'uint8_t b[1] = { h }; out[0] = b[0]; if (l > 1) { wipe(b, 1); return; } if (!(b[0] = l)) return; wipe(b, 1);',
  ],
  ['a dead store of a secret', /wipe it first/, `${USE} wipe(b, 4); b[2] = h;`],
  ['a dead store under a dead memset', /plain memset/, 'uint8_t b[4]; b[0] = h; memset(b, 0, 4);'],
  ['an implicit flow', /'h' leaves/, 'uint8_t b[1] = { 0 }; if (h) b[0] = 1; out[0] = b[0];'],
  ['an implicit flow by two ways out', /'h' leaves/, 'uint8_t b[1]; if (h) { b[0] = 1; return; } b[0] = 2;'],
  ['an implicit flow by two calls', /in 't'/, 'if (h) hold(out, 1); else hold(out, 2);', HOLD],
  [
    'an implicit flow under a plain memset',
    /plain memset/,
    'uint8_t b[4]; wipe(b, 4); if (h) { b[0] = 1; mix(out, b); clear(b, 4); }',
  ],
  [
    'an implicit flow by two calls with a plain memset',
    /plain memset/,
    'if (h) g(out, 1); else g(out, 2);',
    'static void g(uint8_t *out, uint8_t x) { uint8_t t[4] = { x }; mix(out, t); memset(t, 0, 4); }',
  ],
  ['a secret pointer', /'h' leaves/, 'state s; s.next = h ? out : (uint8_t *)key;'],
  ['a late instance', /in 't'/, 'for (int i = 0; i < 12; i++) hold(out, i == 11 ? h : 0);', HOLD],
  ['a rare input', /in 'b'/, `${USE} if (l != 201) wipe(b, 4);`],
  ['break', /in 'b'/, `for (;;) { ${USE} if (l) break; wipe(b, 4); return; }`],
  ['goto', /in 'b'/, `{ ${USE} if (l) goto done; wipe(b, 4); } done:;`],
  ['a run that then exits', /in 't'/, 'hold(out, h); exit(0);', HOLD],
  ['a fresh secret', /in 'b'/, 'uint8_t b[4]; arc4random_buf(b, 4); mix(out, b);'],
  ['a run that then aborts', /in 't'/, 'hold(out, h); if (l < 255 || h) abort();', HOLD],
  [
    'recursion',
    /in 't'/,
    'g(h, 2);',
    'static void g(uint8_t h, int n) { uint8_t t[1] = { h }; if (n) g(h, n - 1); if (n != 1) wipe(t, 1); }',
  ],
  [
    'a parameter',
    /in 'q'/,
    'g(out, *(const quad *)key);',
    'typedef struct { uint8_t k[4]; } quad; static void g(uint8_t *out, quad q) { mix(out, q.k); }',
  ],
  ['a compound literal', /in '\(literal\)'/, 'mix(out, (uint8_t[4]){ h });'],
  ['an array of variable length', /in 'b'/, 'uint8_t b[l + 1]; b[l] = h; wipe(b, l);'],
  ['a block', /in the memory from malloc at line \d+ when it is freed/, `${HEAP} free(p);`],
  ['a block with a plain memset', /plain memset/, `${HEAP} memset(p, 0, 4); free(p);`],
  [
    'a block that realloc moves',
    /from malloc/,
    `${HEAP} uint8_t *q = realloc(p, 8); if (q) p = q; wipe(p, 4); free(p);`,
  ],
  ['the far end of a block', /from malloc/, 'uint8_t *p = malloc(200 + (l & 1)); if (!p) return; p[199] = h; free(p);'],
  ['an input that is freed', /'out' leaves a trace in '\*?out' when it is freed/, 'free(out);'],
  ['a memset that a comment outputs', /plain memset/, `${USE} memset(b, 0, 4);\n// twinrun: output b[4]`],
  ['a memset that a comment reveals', /plain memset/, `${USE} memset(b, 0, 4);\n// twinrun: reveal b[4]`],
  [
    'a store that a comment reads',
    /plain store/,
    'uint8_t b[1] = { h }; out[0] = b[0]; b[0] = 0;\n// twinrun: reveal (b[0])',
  ],
  [
    'a memset that memcheck reads',
    /plain memset/,
    `${USE} memset(b, 0, 4); VALGRIND_CHECK_MEM_IS_DEFINED(b, 4);`,
    MEMCHECK,
  ],
  ['a pure call', /plain memset/, `${USE} memset(b, 0, 4); int unused = sum(b);`, SUM('pure')],
  ['a const call', /plain memset/, `${USE} memset(b, 0, 4); sum(b);`, SUM('__const__')],
  ['a copy of unset bytes', /in 'c'/, `${FULL} c = d; ${FENCE('&c')}`, PAIR],
  ['a copy of unset bytes over a memset', /in 'c'/, `${FULL} memset(&c, 0, 4); c = d; ${FENCE('&c')}`, PAIR],
  [
    'unset bytes that a call returns',
    /in 'c'/,
    `${FULL} c = same(&d); ${FENCE('&c')}`,
    `${PAIR} static pair same(pair *p) { return *p; }`,
  ],
  [
    'a union of which one member is cleared',
    /in 'u'/,
    `either u; memcpy(u.k, key, 4); mix(out, u.k); u = (either){ 0 }; ${FENCE('&u')}`,
    UNION,
  ],
  [
    'padding',
    /in 's'/,
    `padded s; memcpy(&s, key, 4); mix(out, &s.a); s = (padded){ 0, 0 }; ${FENCE('&s')}`,
    'typedef struct { uint8_t a; uint16_t b; } padded;',
  ],
  [
    'unset bytes from the heap',
    /in 'b'/,
    `${USE} uint8_t *p = malloc(4); if (p) memcpy(b, p, 4); else wipe(b, 4); ${FENCE('b')}`,
  ],
  ['bytes beside revealed ones', /in 'b'/, `${USE} b[3] = h; VALGRIND_MAKE_MEM_DEFINED(b, 3);`, MEMCHECK],
] as const;
