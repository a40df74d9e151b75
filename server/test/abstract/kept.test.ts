import assert from 'node:assert/strict';
import { ProgramCache } from '../../src/engines/cache';
import { verify } from '../../src/verify/verify';
import { LIMITS } from '../support/check';
import { answerOf, interpret, programIn } from './tables';

const TEXT = `struct box { uint8_t in[4], out[4]; };
static const uint8_t masks[2] = { 0, 0 };
static int low(int value) { return value & 0; }
static void work(struct box *box, uint8_t *other) {
  for (int i = 0; i < 1999; i++) box->out[i & 3] = low(box->in[1]) | (box->in[2] & masks[i & 1]) | box->in[0];
  *other = box->in[3];
}
static void idle(void) {}
// twinrun: high h; low l, return
int f(uint8_t h, uint8_t l) {
  uint8_t spare[4];
  struct box box = { { l, h, h, h } };
  idle();
  work(&box, spare);
  return box.out[3];
}`;

/** Checks each text in turn with one cache. Gives the last result, which must be what a fresh check gives. */
function afterEdits(...texts: string[]) {
  const { calls: kept } = new ProgramCache();
  const results = texts.map((text) => interpret(programIn(text), { kept }));
  const [last, fresh] = [results.at(-1), interpret(programIn(texts.at(-1)))];
  assert.deepEqual(answerOf(last), answerOf(fresh));
  return { isReused: last.steps < fresh.steps / 10, isSame: answerOf(last).join() === answerOf(results[0]).join() };
}

function edited(old: string, text: string, from = TEXT) {
  assert.ok(from.includes(old), old);
  return from.replace(old, text);
}

describe('summaries that are kept across checks', () => {
  for (const [name, old, text] of [
    ['another function', 'idle(void) {}', 'idle(void) { char a[9] = { 1 }; a[a[0]] = 2; }'],
    ["the caller's frame", 'uint8_t spare[4];', 'long more[9] = { l }; more[l & 7] = 1; uint8_t spare[4];'],
    [
      'the static objects before theirs',
      'static void idle(void) {}',
      'int g[99]; static void idle(void) { g[1] = 1; }',
    ],
  ])
    it(`survive an edit to ${name}`, () =>
      assert.deepEqual(afterEdits(TEXT, edited(old, text)), { isReused: true, isSame: true }));

  it('survive a check that did not need them', () => {
    const wrapped = edited(
      'static void idle',
      'static void wrap(struct box *b, uint8_t *o) { work(b, o); }\nstatic void idle',
      edited('work(&box', 'wrap(&box'),
    );
    assert.ok(afterEdits(wrapped, wrapped, edited('{ work(b, o); }', '{ *o = 1; work(b, o); }', wrapped)).isReused);
  });

  for (const [name, old, text] of [
    ['the function', '| box->in[0]', '| box->in[1]'],
    ['its callee', 'value & 0', 'value & 1'],
    ['a constant', '{ 0, 0 }', '{ 0, 1 }'],
    ['a layout', 'in[4], out[4]', 'in[4], out[3]'],
    ['the size of an argument', 'work(&box, spare)', 'work((struct box *)spare, spare + 3)'],
    ['what aliases what', 'work(&box, spare)', 'work(&box, box.out + 3)'],
    ['whether an object is constant', 'uint8_t spare[4];', 'const uint8_t spare[4] = { 0 };'],
    ['a level', 'high h; low l, return', 'high h, l; low return'],
  ])
    it(`are dropped by a change to ${name}`, () => assert.equal(afterEdits(TEXT, edited(old, text)).isSame, false));

  it('do not take one object for two of its shape', () => {
    const text = `static int put(int *to, int *from, int v) { for (int i = 0; i < 999; i++) *to = v; return *from; }
      // twinrun: high h; low return
      int f(int h) { int a[1] = { 0 }, b[1] = { 0 }; return put(a, b, h); }`;
    assert.equal(afterEdits(text, edited('put(a, b', 'put(a, a', text)).isSame, false);
  });

  it('are dropped by a change of the property', () =>
    assert.equal(afterEdits(TEXT, edited('high h;', 'property ct; high h;')).isReused, false));

  it('hide neither an alarm nor a loop that may not end', () => {
    const timed = edited('high h;', 'property ct; high h;');
    for (const text of ['*other = box->out[box->in[3] & 3];', 'while (box->in[0] == 3) {}']) {
      const changed = edited('*other = box->in[3];', text, timed);
      assert.ok(afterEdits(changed, changed).isSame);
    }
  });

  it('are dropped once a test elsewhere hangs on an overflow in them', () => {
    const text = `static void sum(int *total, int by) { for (unsigned i = 0; i < 999; i++) *total = by + 1; }
      // twinrun: startup; high h; low l, return
      int f(int h, int l) { int total; sum(&total, l); return 0; }`;
    assert.equal(afterEdits(text, edited('return 0', 'return total < l', text)).isSame, false);
  });

  it('serve a whole check', () => {
    const cache = new ProgramCache();
    assert.equal(verify(programIn(TEXT), { ...LIMITS, cache }).verdict, 'secure');
    assert.ok(interpret(programIn(TEXT), { kept: cache.calls }).steps < 1999);
  });
});
