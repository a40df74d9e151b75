// Harnesses whose runs and code are both too long for a circuit.
import assert from 'node:assert/strict';
import { verify } from '../../src/verify/verify';
import { LIMITS } from '../support/check';
import { compileC } from './front-end';

const ROUND = 'x = (x ^ x >> 7) * 5 + 1; '.repeat(1_100);

/** The first key is revealed through a hash, so a pair of runs that differ in it is excused. */
function check(last: string) {
  const { program, diagnostics } = compileC(`#include <stdlib.h>
#include <valgrind/memcheck.h>
static unsigned round_of(unsigned x) { ${ROUND} return x; }
static unsigned hash(unsigned x) { return round_of(round_of(x)); }
static unsigned stretch(unsigned x) { for (int i = 0; i < 1000; i++) x = hash(x); return x; }
// twinrun: property ct; startup
int f(void) {
  unsigned one = 1, two = 2, digest, n = 0;
  VALGRIND_MAKE_MEM_UNDEFINED(&one, sizeof one);
  VALGRIND_MAKE_MEM_UNDEFINED(&two, sizeof two);
  digest = one * 3;
  VALGRIND_MAKE_MEM_DEFINED(&digest, sizeof digest);
  if (digest != 3) abort();
  ${last}
  return stretch(two) + n;
}`);
  assert.ok(program, diagnostics[0]?.message);
  const result = verify(program, { ...LIMITS, mode: 'auto' });
  assert.equal(result.stats.rules, 0);
  return { ...result, places: result.diagnostics.map(({ code, location }) => `${code} ${location?.line}`) };
}

describe('a harness that is too large to encode', function () {
  this.timeout(0);

  it('is proved, with a warning at the check that may abort', () => {
    const { verdict, places } = check('');
    assert.deepEqual([verdict, places], ['secure', ['side-check-undecided 18']]);
  });

  it('shows a leak past a reveal, and past a check that only its own values pass', () => {
    const { verdict, leaks } = check('if (two & 4) n++;');
    assert.deepEqual([verdict, leaks.map(({ location }) => location.line)], ['insecure', [19]]);
    assert.equal(leaks[0].sources.length, 1);
  });

  it('names an access that may leave its object', () => {
    const { verdict, places } = check(
      'unsigned char a[4] = { 0 }; n = two; VALGRIND_MAKE_MEM_DEFINED(&n, sizeof n); a[n & 7] = 1;',
    );
    assert.equal(verdict, 'unknown');
    assert.ok(places.includes('undecided 19'), places.join());
  });
});
