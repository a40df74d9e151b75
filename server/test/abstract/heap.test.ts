import assert from 'node:assert/strict';
import { dataModel } from '../../src/frontend/c/data-model';
import { compileAll } from '../c/front-end';
import { interpret, programIn, SPEND, table, ti, under } from './tables';

const NODE = 'struct node { int value; struct node *next; };';
const PUSH = `${NODE} struct node *push(struct node *list, int value) {
  struct node *first = malloc(sizeof *first);
  if (!first) return list;
  first->value = value, first->next = list;
  return first;
}`;
const GET = 'int *get(int value) { int *p = malloc(4); while (!p); *p = value; return p; }';
/** In a loop that goes to a fixpoint, `c` is the latest block, `b` the one before, and `a` the one before that. */
const aging = (value: string, body: string) =>
  ti(
    `int *a = 0, *b = 0, *c = 0, *kept = 0, x = 0;
     for (int i = 0; i < l; i++) {
       if (i == 0) continue;
       a = b, b = c, c = malloc(4);
       if (!c) return 0;
       *c = ${value};
       if (a && b) { ${body} }
     }
     return x;`,
  );
const sized = (body: string) =>
  `// twinrun: high h; low n, i, return\nint f(uint8_t h, size_t n, size_t i) {
    uint8_t *a = malloc(n);
    if (!a) return 0;
    ${body}
  }`;

describe('the abstract interpreter', () => {
  describe('on the heap', () =>
    table({
      'replaces a cell of a block': ['', ti('int *p = malloc(8); if (!p) return 0; *p = h; *p = l; return *p;')],
      'takes a fresh block for secret': ['return', ti('int *p = malloc(8); if (!p) return 0; *p = l; return p[1];')],
      'finds a missing test for null': ['fault', ti('int *p = calloc(2, 4); return p[1];')],
      'follows a test of where the pointer was stored': [
        '',
        ti(
          'struct { int *a, *b; } s; if (!(s.a = calloc(1, 4))) return 0; s.b = calloc(1, 4); return s.b ? *s.a + *s.b : 0;',
        ),
      ],
      'finds a use after free': ['fault undefined', ti('int *p = calloc(1, 4); if (!p) return 0; free(p); return *p;')],
      'even once another block has its place': [
        'fault undefined',
        ti(
          'int *p = get(); free(p); get(); return *p;',
          'int *get(void) { int *p = calloc(1, 4); while (!p); return p; }',
        ),
      ],
      'and after a callee has freed it for the second time': [
        'fault undefined',
        ti(
          'set(); drop(); set(); keep(); drop(); return *kept;',
          `${GET} int *held, *kept;
           void set(void) { held = get(1); } void keep(void) { kept = held; } void drop(void) { ${SPEND} free(held); }`,
        ),
      ],
      'finds a double free': ['undefined', ti('int *p = malloc(4); free(p); free(p); return 0;')],
      'and a free inside a block': ['undefined', ti('char *p = malloc(4); if (p) free(p + (l & 1)); return 0;')],
      'does not take one of two blocks to be freed for sure': [
        'return fault undefined',
        ti('int *p = malloc(4), *q = malloc(4); if (!p || !q) return 0; *p = h; free(l ? p : q); return *p;'),
      ],
      'sees a secret size': ['timing', under('ct', 'free(malloc(h)); return 0;')],
      'keeps the old block where realloc fails': [
        '',
        ti('int *p = calloc(1, 4), *q; if (!p) return 0; if (!(q = realloc(p, 8))) return free(p), 0; return *q;'),
      ],
      'taints a failure after a secret number of allocations': [
        'return',
        ti('if (h) get(); return !get();', 'void *get(void) { return malloc(1); }'),
      ],
      'but not one of another call': ['', ti('if (h) free(malloc(1)); return !malloc(1);')],
      'allocates in a loop with no bound': [
        '',
        ti('int x = 0; while (l--) { int *p = malloc(4); if (!p) break; *p = l; x += *p; free(p); } return x;'),
      ],
      'walks a list of any length': [
        '',
        ti(
          'struct node *n = 0; int x = 0; while (l--) n = push(n, l); for (; n; n = n->next) x ^= n->value; return x;',
          PUSH,
        ),
      ],
      'and keeps the secret of one of its old nodes': [
        'return',
        ti(
          `struct node *n = 0; for (int i = 0; i < l; i++) n = push(n, i == 9 ? h : 0);
           struct node *m = n ? n->next : 0, *o = m ? m->next : 0;
           if (!n || !m || !o) return 0;
           n->value = m->value = 0; return o->value;`,
          PUSH,
        ),
      ],
      'tells the latest block of a loop from the earlier ones': ['', aging('h', '*c = l; x = *c;')],
      'which are as public as what was put in them': ['', aging('i', 'if (kept) x = *kept; kept = b;')],
      'which keep what they held': ['return', aging('h', '*c = 0; x = *b;')],
      'and what was written to them since': ['return', aging('0', 'if (kept) x = *kept; kept = b; *b = h;')],
      'and are never replaced': ['return', aging('h', '*b = 0; x = *a;')],
      'and among which a secret may choose': ['return', aging('i', 'x = *(h ? a : b);')],
      'taints whether a block is there after a secret has chosen which to free': [
        'return termination fault undefined',
        under('ts', 'int *p = get(1), *q = get(1); free(h ? p : q); return *p;', GET),
      ],
      'ends a pointer among bytes with its block': [
        'fault undefined',
        ti('int *p = get(1); long b; memcpy(&b, &p, 8); free(p); get(2); return **(int **)&b;', GET),
      ],
      'frees a list whose length is known': [
        '',
        ti(
          `struct node *n = 0, *m;
           for (int i = 0; i < 50; i++, n = m) { if (!(m = malloc(sizeof *m))) return 0; m->next = n; }
           while (n) m = n->next, free(n), n = m;
           return 0;`,
          NODE,
        ),
      ],
    }));

  describe('on a block of any size', () =>
    table({
      'keeps within its size': ['', sized('if (i < n) a[i] = h; return 0;')],
      'but not one past it': ['undefined', sized('if (i <= n) a[i] = h; return 0;')],
      'clears it with memset': ['', sized('memset(a, 0, n); return i < n ? a[i] : 0;')],
      'and with a loop': ['', sized('for (size_t k = 0; k < n; k++) a[k] = k; return i < n ? a[i] : 0;')],
      'and with a pointer that moves': [
        '',
        sized('uint8_t *p = a; for (size_t k = n; k--;) *p++ = 0; return i < n ? a[i] : 0;'),
      ],
      'and a first part of it': ['', sized('memset(a, 0, n / 2); return i < n / 2 ? a[i] : 0;')],
      'but not what lies past that part': ['return', sized('memset(a, 0, n / 2); return i < n ? a[i] : 0;')],
      'nor what a loop steps over': [
        'return',
        sized('for (size_t k = 0; k < n; k += 2) a[k] = 0; return i < n ? a[i] : 0;'),
      ],
      'nor a byte between two that were written': [
        'return',
        sized('if (n < 9) return 0; a[0] = 0, a[2] = 0; return a[1];'),
      ],
      'nor what is written later': [
        'return',
        sized('for (size_t k = 0; k < n; k++) a[k] = 0; if (n > 9) a[9] = h; return i < n ? a[i] : 0;'),
      ],
      'nor under secret control': [
        'return',
        sized('memset(a, 1, n); if (h) memset(a, 0, n); return i < n ? a[i] : 0;'),
      ],
      'wipes an input of any length': [
        '',
        '// twinrun: high a[n]; low n, i, return\nint f(uint8_t *a, size_t n, size_t i) { for (size_t k = 0; k < n; k++) a[k] = 0; return i < n ? a[i] : 0; }',
      ],
      'keeps the fields of its elements apart': [
        '',
        sized(`struct { int key, tag, *at; } *b = calloc(n, sizeof *b); int x = 1;
          if (!b || i >= n) return 0;
          b[i].key = h, b[i].at = &x; return b[0].tag + (b[0].at != 0);`),
      ],
    }));

  describe('on pointers among bytes', () =>
    table({
      'gets one back': [
        '',
        ti('int x = l, *p = &x, *q; char b[9]; memcpy(b + 1, &p, 8); memcpy(&q, b + 1, 8); return *q;'),
      ],
      'and one that may be null': [
        '',
        ti('int x = l; char b[8] = { 0 }; if (l) *(int **)b = &x; return *(int **)b ? **(int **)b : 0;'),
      ],
      'but not one whose byte was overwritten': [
        'return fault undefined unsupported',
        ti('int x = h, *p = &x; char b[8]; memcpy(b, &p, 8); b[3] = 0; memcpy(&p, b, 8); return *p;'),
      ],
      'even where the bytes may hold no pointer at all': [
        'unsupported',
        ti('int x; char b[8] = { 0 }; if (l & 1) { *(int **)b = &x; if (l & 2) b[3] = 0; } return *(int **)b, 0;'),
      ],
      'ends one with its object': [
        'fault undefined',
        ti('long b; { int x = 1, *p = &x; memcpy(&b, &p, 8); } return **(int **)&b;'),
      ],
      'keeps a secret choice between one and null': [
        'return',
        ti('int x; char b[8] = { 0 }; if (h) *(int **)b = &x; return !*(int **)b;'),
      ],
      'reads an address as public': ['', ti('int x; union { int *p; long n; } u = { &x }; return u.n;')],
      'unless a secret has moved it': [
        'return',
        ti('char x[4]; union { char *p; long n; } u = { x + (h & 1) }; return u.n;'),
      ],
      'keeps an integer in a union': ['', ti('union { int *p; long n; } u; u.n = l; return u.n;')],
    }));

  describe('on streams, functions with no body and addresses', () => {
    const contracts = `// twinrun: extern low return\nint nonce(void);
      // twinrun: extern high return\nint entropy(void);
      // twinrun: extern writes return\nint digest(int a, int b, int c);`;
    table({
      'draws a public value': ['', ti('return nonce();', contracts)],
      'and a secret one': ['return', ti('return entropy();', contracts)],
      'taints the value after a secret number of them': [
        'return',
        ti('next(); if (h) next(); return next();', `${contracts} int next(void) { ${SPEND} return nonce(); }`),
      ],
      'passes public operands through': ['', ti('return digest(l, 1, l);', contracts)],
      'and a secret operand': ['return', ti('return digest(l, 1, h);', contracts)],
      'knows no result, even for known operands': ['fault', ti('return 1 / digest(1, 1, 1);', contracts)],
      'aligns a pointer by hand': ['', ti('char b[64], *p = b + (-(size_t)b & 63); *p = 0; return 0;')],
      'but not past its object': ['undefined', ti('char b[63], *p = b + (-(size_t)b & 63); *p = 0; return 0;')],
      'knows the low bits of an aligned one': ['', ti('_Alignas(16) char b[1] = { 0 }; return b[(size_t)b & 15];')],
      'taints an address after a secret number of instances': [
        'return',
        ti('if (h) at(); return at();', 'int at(void) { char own[1]; return (size_t)own; }'),
      ],
    });
  });

  describe('on arrays of variable length and bit-fields', () =>
    table({
      'fills one': [
        '',
        ti('int n = l + 1, a[n], x = 0; for (int i = 0; i < n; i++) a[i] = i; while (n--) x ^= a[n]; return x;'),
      ],
      'ends one with its call': [
        'fault undefined',
        ti('return *own(l + 1);', 'char *own(int n) { char a[n]; a[0] = 0; return a; }'),
      ],
      'reads a field back from unset storage': [
        '',
        ti('struct { unsigned a : 3, b : 9; } s; s.b = l; s.a = h; return s.b;'),
      ],
    }));

  describe('on a status', () => {
    const retrying = (policy: string) => `#include <errno.h>
      #include <sys/random.h>
      // twinrun: property ct; high ${policy}
      int f(uint8_t *out, size_t n) {
        while (n) {
          ssize_t got = getrandom(out, n, 0);
          if (got < 0 && errno == EINTR) continue;
          if (got < 0) return -1;
          out += got, n -= got;
        }
        return 0;
      }`;
    const parse = `int parse(int *to, int bad) { int status = 1; ${SPEND} if (bad) goto end; *to = 1, status = 0; end: return status; }`;
    table({
      'knows what was set where it is 0': ['', ti('int x; if (parse(&x, l)) return 0; return x;', parse)],
      'through a caller, and from a summary': [
        '',
        ti(
          'int x; outer(&x, l); x = h; return outer(&x, l) ? 0 : 1;',
          `${parse} int outer(int *to, int bad) { return parse(to, bad); }`,
        ),
      ],
      'but not where it is 1': ['return', ti('int x; if (parse(&x, l)) return x; return 0;', parse)],
      'nor once it has been replaced': [
        'return',
        ti('int x, s = parse(&x, l); if (l & 4) s = 0; return s ? 0 : x;', parse),
      ],
      'nor one that is secret': ['return', ti('int x = 0; parse(&x, h); return x;', parse)],
      'tells a negative one from a count, in a loop that tries again': ['', retrying('out[n]; low n')],
      'and so for a fixed length': ['', retrying('out[32]; n = 32')],
      'follows each target of a call': [
        '',
        ti('int (*g)(int) = l ? one : two; return g(h);', 'int one(int x) { return 1; } int two(int x) { return 2; }'),
      ],
    });
  });

  it('keeps only the low bytes of a narrow pointer that is stored', () => {
    const text = `// twinrun: high h; low return
      int f(char h) { char x[1] = { h }, *p[1] = { x + 0x7fffffff + 0x7fffffff + 2 }; return *p[0]; }`;
    const [{ program }] = compileAll(text, { model: dataModel('ilp32') });
    const { proved, ruledOut } = interpret(program);
    assert.deepEqual([proved.size, ruledOut.has('undefined')], [0, true]);
  });

  it('pays little for a call whose blocks do not outlive it', () => {
    const steps = (rounds: number) =>
      interpret(
        programIn(
          ti(
            `for (int i = 0; i < ${rounds}; i++) use(h); return 0;`,
            'void use(int v) { char *p = malloc(2); for (int i = 0; p && i < 999; i++) *p = v; free(p); }',
          ),
        ),
      ).steps;
    assert.ok(steps(1010) - steps(10) < 100 * 1000);
  });
});
