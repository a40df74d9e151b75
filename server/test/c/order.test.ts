import assert from 'node:assert/strict';
import { compileC } from './front-end';

const DECLARATIONS = `static int state;
int take(void) { return state++; }
int peek(void) { return state; }
int wrapped(void) { return take(); }
int bump(int *p) { return ++*p; }
int own(int x) { bump(&x); return x; }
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
    ['state', 'both(take(), take());'],
    ['state', 'k = peek() + wrapped() + peek();'],
    ['state', 'state += take();'],
    ['i', 'a[i] = i++;'],
    ['j', 'a[j] = bump(&j);'],
    ['state', 'int two[2] = {take(), take()};'],
    ['a', 'k = a[i]++ + a[0];'],
    ['p.a', 'struct pair p = {0}; first(p, p.a++);'],
  ])
    it(`earn a warning in ${line}`, () => assert.deepEqual(contestedIn(line), [`unspecified-order ${name}`]));

  for (const line of [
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
