import assert from 'node:assert/strict';
import { CFile } from '../../src/driver/c-file';
import { check } from '../../src/driver/check';
import { IncrementalChecker } from '../../src/driver/incremental-check';
import { LIMITS } from '../support/check';
import { syntax } from '../support/compile';

const FILES = {
  'a.h': `#define MASK 0
typedef unsigned char cell;
enum { SHIFT = 8 };
struct pair { char first, second; };
static int pick(int a, int b) { return b; }`,
  'a.c': `#include "a.h"
static const int table[2] = {5, 5};
static int debug = 0;
int other(void) { return debug; }
// twinrun: high h, p->second; low l, p->first, return; assume l < 9; declassify h & 2
int f(unsigned char h, int l, struct pair *p) {
  if (debug || l == 9) return h;
  return (h & MASK) + (cell)(h << SHIFT) + pick(h, l) + table[h & 1] + *(char *)p + (h & 2);
}`,
};

// None of them touches the function's own text.
const LEAKING_EDITS = [
  ['MASK 0', 'MASK 1'],
  ['unsigned char cell', 'unsigned short cell'],
  ['SHIFT = 8', 'SHIFT = 7'],
  ['first, second', 'second, first'],
  ['return b', 'return a'],
  ['{5, 5}', '{5, 6}'],
  ['debug = 0', 'debug = 1'],
  ['static int debug', 'int debug'],
  ['return debug', 'return debug++'],
  ['l < 9', 'l <= 9'],
  ['declassify h & 2', 'declassify h & 4'],
  ['high h, p->second; low l, p->first', 'high h, p->first; low l, p->second'],
];

describe('an edit around a C function', () => {
  it('gives what a fresh check does, and so does undoing it', async () => {
    let files = FILES;
    const file = new CFile(await syntax().grammar('c'), (path) => files[path]);
    const compile = (text: string) => file.entries(text, { path: 'a.c' })[0].compile({});
    const checker = new IncrementalChecker({ compile });
    const assertVerdict = (verdict: string, edit: string) => {
      const { result } = checker.check(files['a.c'], LIMITS);
      assert.equal(result.verdict, verdict, edit);
      assert.deepEqual(result.leaks, check(compile(files['a.c']), LIMITS).leaks, edit);
    };
    for (const [from, to] of LEAKING_EDITS) {
      files = FILES;
      assertVerdict('secure', `before ${to}`);
      files = { 'a.h': FILES['a.h'].replace(from, to), 'a.c': FILES['a.c'].replace(from, to) };
      assertVerdict('insecure', to);
    }
    file.dispose();
  });
});
