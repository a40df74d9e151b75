import assert from 'node:assert/strict';
import { assertAnswer, compileC } from './front-end';

const DECLARATIONS = `static int state;
int take(void) { return state++; }
int peek(void) { return state; }
int wrapped(void) { return take(); }
int bump(int *p) { return ++*p; }
int own(int x) { bump(&x); return x; }
int walk(int n, int *p) { int x = 0; *p = n; return n ? (x + x) + walk(n - 1, &x) : 0; }
int both(int a, int b) { return a - b; }
struct pair { int a, b; };
struct pair make(int a) { return (struct pair){a, a}; }
int first(struct pair p, int b) { return p.a; }`;

function contestedIn(line: string) {
  const { diagnostics } = compileC(
    `${DECLARATIONS}\n// twinrun: low return\nint f(int i, int a[4]) { int j = 0, k = 0; ${line} return 0; }`,
  );
  return diagnostics.map(({ code, message }) => `${code} ${/'(.*?)'/.exec(message)[1]}`);
}

describe('operands that a compiler may evaluate in either order', () => {
  for (const [name, line] of [
    ['state', 'both(take() + 1 + peek(), take());'],
    ['state', 'k = take() + take() + take() + take();'],
    ['x', 'walk(i, a);'],
    ['i', 'a[i] = i++;'],
    ['a', 'k = a[i]++ + a[0];'],
    ['p.a', 'struct pair p = {0}; first(p, p.a++);'],
  ])
    it(`earn a warning in ${line}`, () => assert.deepEqual(contestedIn(line), [`unspecified-order ${name}`]));

  for (const line of [
    'both(take(), take());',
    'k = peek() + wrapped() + peek();',
    'state += take();',
    'a[j] = bump(&j);',
    'int two[2] = {take(), take()};',
    'k = peek() + peek();',
    'state = take();',
    'k = take() && take() ? take() : (take(), take());',
    'k = own(i) + own(j);',
    'k = make(1).a + make(2).b + first(make(3), first(make(4), 0));',
    'a[i++] = a[j++];',
    'k = a[0]++ + a[1]++;',
    'k += bump(&j);',
    'int two[2] = {take(), j++};',
  ])
    it(`earn none in ${line}`, () => assert.deepEqual(contestedIn(line), []));
});

describe('a verdict on operands that change what each other uses', () => {
  const declarations = `int g; int set(int v) { g = v; return 0; } int get(void) { return g; }
struct pair { int a, b; } s; int put(int v) { s.a = v; return 0; } int first(struct pair p, int b) { return p.a; }
int two(int a, int b) { return a; } int swap(int v) { int old = g; g = v; return old; }`;
  for (const [answer, line] of [
    ['insecure return', 'int x = 0, *p = &x; return two(x, *p = h);'],
    ['insecure return', 'return g + set(h);'],
    ['insecure return', 'g = h; return set(0) + g;'],
    ['insecure return', 'return two(get(), set(h));'],
    ['insecure return', 'set(h) + set(0); return g;'],
    ['insecure return', 'two(set(h), set(0)); return g;'],
    ['insecure return', 'g = h; g += set(0); return g;'],
    ['insecure return', 'int a[2] = {}; a[g] = 1 + set(h & 1); return a[0];'],
    ['insecure return', 'int a[2] = {get(), set(h)}; return a[0];'],
    ['insecure return', 's.a = h; return first(s, put(0));'],
    ['insecure return', 'int a[2] = {0, 1}, *p[2] = {a, a + 1}; return p[g][set(h & 1)];'],
    // Only with the third between the other two.
    ['insecure return', 'int a[3] = {swap(1), swap(2), swap(4)}; return a[2] == 1 && a[1] == 4 ? h : 0;'],
    ['secure', 'return swap(l) + swap(1) + swap(2);'],
    ['secure', 'return two(l + get(), set(1) + h);'],
    ['secure', 's.a = l; return first(s, put(0));'],
  ])
    it(`is ${answer} for ${line}`, () =>
      void assertAnswer(
        answer,
        `${declarations}\n// twinrun: high h; low l, return\nint f(uint8_t h, uint8_t l) { g = 0; ${line} } // here`,
      ));
});
