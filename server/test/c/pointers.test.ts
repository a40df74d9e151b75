import assert from 'node:assert/strict';
import { assertAnswer } from './front-end';

describe('a pointer among the inputs that cannot be read', () => {
  const code = (line: string, policy = 'low a, b') => `struct node { struct node *next; struct hidden *handle; } g;
    // twinrun: high h; low l, g; ${policy}
    void f(bool h, bool l, struct node *a, struct node *b) { ${line} } // here`;

  for (const [answer, line] of [
    ['insecure a->next(object)', 'if (h) a->next = NULL;'],
    ['insecure a->handle(object)', 'if (h) a->handle = NULL;'],
    ['insecure g.next(object)', 'if (h) g.next = NULL;'],
    ['insecure a->next(object)', 'if (h) memset(a, 0, 8);'],
    ['insecure a->next(object) a->handle(object)', 'if (h) *a = *b;'],
    ['secure', 'if (l) *a = *b; else b->next = NULL;'],
    ['insecure a->next(offset) a->handle(offset)', 'struct node unset; *a = unset;'],
  ])
    it(`gives ${answer} for ${line}`, () => void assertAnswer(answer, code(line)));

  it('cannot be read from a copy either', () => {
    assert.match(
      assertAnswer('error', code('struct node own = *a; l = own.next;')).message,
      /'a->next' points to is not/,
    );
  });

  it('may not be copied to where its memory is hidden from the observer', () => {
    assert.match(assertAnswer('error', code('*a = *b;', 'low a; high b')).message, /left pointing to '\*b->next'/);
  });
});

describe('a wipe of a struct that holds pointers', () => {
  const code = (line: string, policy = '') => `struct s { char *at[2], key[2]; };
    void wipe(void *start, size_t n) { for (volatile char *p = start; n--;) *p++ = 0; } // here
    // twinrun: high h; low s, return; ${policy}
    int f(char h, struct s *s) { ${line} return 0; } // here`;

  for (const [answer, line] of [
    ['secure', 's->key[1] = h; wipe(s, sizeof *s); if (s->at[0] || s->at[1]) return h;'],
    ['secure', 'struct s own; wipe(&own, sizeof own); if (own.at[1]) return h;'],
    ['secure', 'size_t n = 16; memset((void *)s, 0, n); if (s->at[1]) return h;'],
    ['secure', 'return *(char *)s;'],
    ['insecure s->key', 's->key[1] = h; wipe(s, 17);'],
    ['insecure return', 'wipe(s, 8); if (s->at[1]) return h;'],
    ['insecure s->at(object)', 'if (h) wipe(s, 8);'],
  ])
    it(`gives ${answer} for ${line}`, () => void assertAnswer(answer, code(line)));

  it('is constant-time', () => void assertAnswer('secure', code('s->key[0] = h; wipe(s, 18);', 'property ct')));

  for (const [message, line] of [
    [/only some bytes/, 'wipe(s, 7);'],
    [/only some bytes/, 'struct s own = *s; wipe(&own, 9); return *own.at[1];'],
    [/points to no object/, 'memset(s, 1, 8); return *s->at[0] & 0;'],
  ] as const)
    it(`is refused in ${line}`, () => assert.match(assertAnswer('error', code(line)).message, message));
});

describe('a pointer that is left for an observer', () => {
  const code = (line: string) => `char a[1], b[1], *at; union { char *p; long n; } u;
    // twinrun: high h, key[4]; low out[8], at, u
    void f(bool h, char *key, char *out) { ${line} } // here`;

  for (const [message, line] of [
    [/pointer as bytes/, 'char *p = h ? a : b; memcpy(out, &p, 8);'],
    [/pointer as bytes/, 'u.p = key;'],
    [/variable that has ended, such as 'x'/, 'char x = h; at = &x;'],
  ] as const)
    it(`is refused in ${line}`, () => assert.match(assertAnswer('error', code(line)).message, message));

  it('does no harm once it is overwritten', () => {
    assertAnswer('secure', code('char x; u.p = key; u.n = 1; at = &x; at = NULL;'));
  });
});
