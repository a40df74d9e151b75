// An address is a public value of which only the alignment is known.
import assert from 'node:assert/strict';
import { assertAnswer } from './front-end';

function answers(cases: [answer: string, line: string, clauses?: string][], declarations = '') {
  for (const [answer, line, clauses = ''] of cases)
    it(`gives ${answer} for ${line}`, () =>
      void assertAnswer(
        answer,
        `${declarations} // here\n// twinrun: high h; low l, return; ${clauses}\nlong f(uint8_t h, uint8_t l) { char b[64] = {}, c[8] = {}; ${line} } // here`,
      ));
}

describe('a pointer as an integer', () => {
  answers([
    ['secure', 'return (uintptr_t)b + (uintptr_t)&b[l & 7];'],
    ['insecure return', 'return (uintptr_t)&b[h & 7];'],
    ['insecure return', 'return (uintptr_t)(h ? b : c);'],
    ['insecure return', 'return (uintptr_t)b & 1 ? h : 0;'],
    ['secure', 'int n = 0; return (uintptr_t)&n & 3 ? h : 0;'],
    ['secure', 'return (uintptr_t)&b[5] - (uintptr_t)b == 5 ? 0 : h;'],
    ['insecure return', 'return b < c ? h : 0;'],
    ['insecure return', 'return b < c ? 0 : h;'],
    ['secure', 'char *p = l ? b : c; return p + 1 < c + 2 ? l : 0;'],
  ]);
});

describe('an integer as a pointer', () => {
  answers(
    [
      ['secure', 'char *p = (char *)(((uintptr_t)b + 15) & ~(uintptr_t)15); p[48] = h; return l;', 'property ct'],
      ['error', 'char *p = (char *)(((uintptr_t)b + 15) & ~(uintptr_t)15); p[49] = h; return l;'],
      ['secure', 'uintptr_t a = (uintptr_t)b; a += 8 - a % 8; *(char *)a = 1; return *(char *)a;'],
      ['insecure return', 'uintptr_t a = (uintptr_t)c; if (l) a = (uintptr_t)b | 3; *(char *)a = h; return b[2];'],
      ['secure', 'return (uintptr_t)same((void *)(uintptr_t)l) == l ? 0 : h;'],
      ['insecure return', 'return same((void *)(uintptr_t)h) != NULL;'],
      ['secure', '*aligned(b) = h; return l;', 'property ct'],
      ['error', 'return *(char *)0x4000;'],
      ['error', 'return *(char *)number(b);'],
      ['error', 'return (char *)((uintptr_t)b & -(uintptr_t)(l & 1)) ? 0 : h;'],
    ],
    'char *aligned(char *p) { return (char *)((uintptr_t)&p[15] & ~15ul); } void *same(void *p) { return p; } uintptr_t number(void *p) { return (uintptr_t)p; }',
  );
});

describe('a comparison of structs that hold pointers', () => {
  it('is known not to be 0 by abstract interpretation, if their integers differ', () => {
    const { decidedBy } = assertAnswer(
      'secure',
      `struct d { const char *name; long size; }; static const struct d one = {"one", 1}, none;
      // twinrun: high h; low return
      int f(int h) { return memcmp(&one, &none, sizeof one) == 0 || !memcmp(&none, &one, sizeof one) ? h : 0; }`,
    );
    assert.equal(decidedBy, 'dependency');
  });
});
