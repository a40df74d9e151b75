// Clauses and code that could be read in a way that hides a leak.
import { CFile } from '../../src/driver/c-file';
import { check } from '../../src/driver/check';
import { syntax } from '../support/compile';
import assert from 'node:assert/strict';
import { verify } from '../../src/verify/verify';
import { LIMITS } from '../support/check';
import { compileC } from './front-end';

const TYPES = `struct pair { uint8_t *part[2]; }; struct slot { uint8_t open, key[4]; };
struct record { uint8_t key[4], tag[1]; }; struct packet { uint8_t key[4], body[]; };
struct span { uint8_t *base; size_t len; }; struct either { union { uint8_t key[8]; uint32_t id; }; };`;
const compiled = (policy: string, definition: string) => compileC(`${TYPES}\n// twinrun: ${policy}\n${definition}`);

describe('a clause about elements', () => {
  const PAIR = 'int f(struct pair *p, uint8_t h)';
  for (const [verdict, policy, definition] of [
    ['insecure', 'high p; low p->part[0..1], return', `${PAIR} { return *p->part[1]; }`],
    ['secure', 'high p; low p->part[0..1], return', `${PAIR} { return *p->part[0]; }`],
    ['insecure', 'low p, return; high p->part[0..1], h', `${PAIR} { *p->part[1] = h; return 0; }`],
    ['insecure', 'high p; low return; p->part[0] = 0', `${PAIR} { return *p->part[1]; }`],
    ['error', 'high p->part[2]; low p->part[0..1], return', `${PAIR} { return 0 * p->part[0][1]; }`],
    ['insecure', 'low m[2], m->tag[1], return; high m->key', 'int f(struct record *m) { return m[1].key[0]; }'],
    ['error', 'low v[2], v->base[(*v).len], return', 'int f(struct span *v) { return 0; }'],
  ]) {
    it(`is ${verdict} for ${policy} on ${definition}`, () => {
      const { program } = compiled(policy, definition);
      assert.equal(program ? verify(program, LIMITS).verdict : 'error', verdict);
    });
  }

  for (const [entry, policy, parameter] of [
    ['v.open is fixed in every element', 'high v[2]; v->open = 0', 'struct slot *v'],
    ['m is one struct, whose body takes the place of the others', 'low m[2]; high m->key', 'struct packet *m'],
    ['what t.key shares with t.id is low', 'high t->key; low t->id', 'struct either *t'],
  ]) {
    it(`says that ${entry}`, () =>
      assert.ok(compiled(policy, `void f(${parameter}) {}`).entry.promises.includes(entry)));
  }
});

describe('the last operand of a logical operator, under ct', () => {
  for (const [verdict, body] of [
    ['insecure', 'return l == 16 && h <= 16;'],
    ['insecure', 'int bad = !(l != 16 || h > 16); return -bad;'],
    ['insecure', 'return l && h++;'],
    ['secure', 'return (l == 16) & (h <= 16);'],
    ['secure', 'return l == 16 && l + h - h;'],
  ]) {
    it(`is ${verdict} in ${body}`, () => {
      const { program } = compiled('property ct; high h; low l', `int f(uint8_t h, uint8_t l) { ${body} }`);
      assert.equal(verify(program, LIMITS).verdict, verdict);
    });
  }
});

describe('a property that an option gives', () => {
  it('decides what is lowered, as one in the policy does', async () => {
    const file = new CFile(await syntax().grammar('c'), () => undefined);
    const [entry] = file.entries('// twinrun: high h; low l\nint f(int h, int l) { return l && h; }', {
      path: 'test.c',
    });
    assert.equal(check(entry.compile({ property: 'ct' }), LIMITS).verdict, 'insecure');
    file.dispose();
  });
});

describe('a test of a pointer in a policy', () => {
  for (const [entry, clause] of [
    ['p is not NULL', 'assume (p == NULL) == (n == 0)'],
    ['p is not NULL', 'assume !n == !p'],
  ]) {
    it(`says that ${entry} for ${clause}`, () =>
      assert.ok(compiled(clause, 'void f(char *p, int n) {}').entry.promises.includes(entry)));
  }
});

describe('an observed pointer that is aimed elsewhere', () => {
  const SPAN = 'void f(struct span *s, uint8_t *blob)';
  const VIEW = 'struct view { struct slot *shown; }; ';
  for (const [verdict, policy, definition, above = ''] of [
    ['error', 'high blob[64]; low blob[0..32], s->base[32]', `${SPAN} { s->base = blob + 16; }`],
    ['secure', 'high blob[64]; low blob[0..32], s->base[32]', `${SPAN} { s->base = blob; }`],
    [
      'error',
      'low own->open, v, v->shown->key; high own->key',
      'void f(struct view *v, struct slot *own) { v->shown = own; }',
      VIEW,
    ],
    ['secure', 'low own->open, v; high own->key', 'void f(struct view *v, struct slot *own) { v->shown = own; }', VIEW],
  ]) {
    it(`is ${verdict} for ${policy} on ${definition}`, () => {
      const { program } = compileC(`${TYPES}${above}\n// twinrun: ${policy}\n${definition}`);
      assert.equal(verify(program, LIMITS).verdict, verdict);
    });
  }
});

describe('a static that is given to printf', () => {
  for (const [verdict, format] of [
    ['insecure', 'FORMAT'],
    ['secure', '"%p"'],
  ]) {
    it(`is ${verdict} after the format ${format}`, () => {
      const above = `#include <stdio.h>\nextern const char FORMAT[]; static int width[1]; void g(void) { printf(${format}, width); }`;
      const { program } = compileC(`${above}\n// twinrun: low return\nint f(int h) { return width[0]; }`);
      assert.equal(verify(program, LIMITS).verdict, verdict);
    });
  }
});

describe("an index under 'trust wrapping'", () => {
  for (const [verdict, test] of [
    ['error', 'i * 4 >= sizeof a'],
    ['secure', 'i >= 4'],
  ]) {
    it(`is ${verdict} behind ${test}`, () => {
      const body = `uint32_t a[4] = {0}; if (${test}) return 0; a[i] = 1; return a[0];`;
      const { program } = compiled('high h; low i, return; trust wrapping', `int f(uint64_t i, int h) { ${body} }`);
      assert.equal(verify(program, LIMITS).verdict, verdict);
    });
  }
});
