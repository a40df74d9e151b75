// What a report says of how much its verdict covers: the scope, the warnings of doubt, and `--strict`.
import assert from 'node:assert/strict';
import { shortNames } from '../../src/driver/short-names';
import { describeScope } from '../../src/verify/scope-text';
import { folderWith, twinrun } from '../support/product';

function check(files: Record<string, string>, ...args: string[]) {
  const { status, stdout } = twinrun(['check', ...args, '--format', 'json'], { cwd: folderWith(files) });
  const { results } = JSON.parse(stdout);
  const summary = results.map(({ entry, verdict, diagnostics }) =>
    [entry ?? [], verdict, diagnostics.map(({ severity, code }) => `${severity}:${code}`)].flat().join(' '),
  );
  return { status, results, summary };
}

const POLICY = '// twinrun: high h; low return\n';
const zero = (name: string) => `int ${name}(int h) { return 0; }\n`;

const COVERED = `#include <vendor.h>
#ifdef FAST
#endif
struct s { int key, pin, count; };
int seen;
__attribute__((weak)) void hook(void) {}
// twinrun: low s->count, n, out[2], seen, return; n = 2; assume s->count <
//   9; declassify s->pin == 0
int f(struct s *s, int n, int *out) { hook(); return seen; }
// twinrun: property ct; low return
int g(struct s *s) { return 0; }
// twinrun: property ts; lattice a < b < c; a x; b y, return
int k(int x, int y, int z) { return y; }
// twinrun: high nothing
void broken(void) {}
`;
const OF_FILE = ['weak hook is not replaced', '<vendor.h> skipped', 'FAST undefined'];

describe('the scope of a verdict on C', () => {
  it('lists what is secret, observed and trusted', () => {
    assert.deepEqual(
      check({ 'a.c': COVERED, 'b.sif': 'high int h; low int l; l := 0;' }, '.').results.map(({ scope }) => scope),
      [
        {
          secret: ['s->key', 's->pin'],
          observed: ['seen', 's->count', 'out', 'return'],
          trusted: ['n = 2', 'assume s->count < 9', 'declassify s->pin == 0', ...OF_FILE],
        },
        {
          secret: ['s'],
          observed: ['branches', 'addresses', 'lengths', 'divisions', 'faults'],
          trusted: OF_FILE.toSpliced(1, 0, 'the compiler adds no branch'),
        },
        { secret: ['y (b)', 'z (c)'], observed: ['return (b)', 'termination'], trusted: OF_FILE },
        { secret: [], observed: [], trusted: [] },
        undefined,
      ],
    );
  });

  it('says that a size over the inputs is taken to be one that an object can have', () => {
    const code = '// twinrun: high b[n - 16]; low n, return\nint f(char *b, int n) { return 0; }';
    assert.deepEqual(check({ 'a.c': code }, '.').results[0].scope.trusted, ['b[n - 16] has under 2^32 bytes']);
  });

  it('is in the text report, and in SARIF even for a secure function', () => {
    const cwd = folderWith({ 'a.c': `#include <x.h>\n${POLICY}${zero('f')}${POLICY}int g(int h) { return h; }` });
    const text = twinrun(['check', 'a.c'], { cwd }).stdout;
    assert.match(text, /f: secure .*\n {2}secret: h; observed: return\n {2}trusted: <x.h> skipped\n/);
    const [run] = JSON.parse(twinrun(['check', 'a.c', '--format', 'sarif'], { cwd }).stdout).runs;
    const scope = { secret: ['h'], observed: ['return'], trusted: ['<x.h> skipped'] };
    assert.deepEqual(run.results[0].properties.scope, scope);
    assert.deepEqual(run.properties.scopes[0], { file: 'a.c', entry: 'f', verdict: 'secure', scope });
  });

  it('stays short', () => {
    const all = ['t[0].k', 't[0].n', 't[1].k', 't[1].n', 'u[0].k', 'u[1].k', 'c->in.a', 'c->in.b', 'c->n', 'cc'];
    const chosen = ['t[0].k', 't[1].k', 'u[1].k', 'c->in.a', 'c->in.b', 'cc'];
    assert.deepEqual(shortNames(chosen, all), ['t[].k', 'u[1]', 'c->in', 'cc']);
    assert.deepEqual(shortNames(['k[0..32]'], ['k[0..32]', 'k[32..64]']), ['k[0..32]']);
    const secret = Array.from({ length: 100 }, (_, index) => `state->field${index}`);
    const trusted = secret.slice(0, 30);
    assert.equal(describeScope({ secret: [], observed: [], trusted })[1], `trusted: ${trusted.join(', ')}`);
    assert.deepEqual(describeScope({ secret, observed: [], trusted: [] }), [
      'secret: state->field0, state->field1, state->field2, state->field3 and 96 more; observed: nothing',
    ]);
  });
});

describe('a comment that looks like a policy', () => {
  const MISTYPED = `// twinrun high h; low return\n${zero('f')}`;

  it('is an error where it leaves nothing to check, even in a folder', () => {
    const files = { 'a.c': `#include "gone.h"\n${MISTYPED}`, 'b.c': `// twinrun checks nothing here.\n${zero('f')}` };
    assert.deepEqual(check(files, '.').summary, ['error error:policy-left-out']);
    assert.deepEqual(check({ 'a.c': MISTYPED }, 'a.c', '--entry', 'f').summary, [
      'f error error:no-policy warning:policy-left-out',
    ]);
  });

  it('is told with the function that it stands above', () => {
    const files = { 'a.c': `${POLICY}${zero('f')}${POLICY}\n// property ct\n${zero('g')}` };
    assert.deepEqual(check(files, 'a.c').summary, ['f secure', 'g secure warning:policy-left-out']);
    assert.deepEqual(check(files, 'a.c', '--entry', 'f').summary, ['f secure']);
    assert.deepEqual(check(files, 'a.c', '--entry', 'g').summary, ['g secure warning:policy-left-out']);
  });
});

describe('--entry', () => {
  const files = {
    'a.c': `#define NS(x) v1_##x\n#define dec NS(dec)\n${POLICY}${zero('dec')}${POLICY}${zero('NS(enc)')}#undef dec`,
  };

  it('takes a name before or after macros', () => {
    for (const [given, name] of [
      ['dec', 'v1_dec'],
      ['v1_dec', 'v1_dec'],
      ['NS(enc)', 'v1_enc'],
      ['enc', 'v1_enc'],
    ])
      assert.deepEqual(check(files, 'a.c', '--entry', given).summary, [`${name} secure`]);
  });

  it('does not choose between two functions that one name gives', () => {
    const twice = `#define f f1\n${POLICY}${zero('f')}#undef f\n#define f f2\n${POLICY}${zero('f')}`;
    const [{ diagnostics }] = check({ 'a.c': twice }, 'a.c', '--entry', 'f').results;
    assert.match(diagnostics[0].message, /'f1' or 'f2'/);
  });
});

describe('--strict', () => {
  const UNKNOWN = `#if __GNUC__\n#endif\n${POLICY}`;
  const DOUBTFUL = {
    'a.c': `${UNKNOWN}${zero('f')}${POLICY}${zero('g')}`,
    'b.c': `${POLICY}${zero('f')}// @twinrun: high h\n${zero('g')}`,
    'c.sif': 'high int h; h := 0;',
    'd.sif': 'low int l; l := 0;',
    'e.sif': 'high int h; low int l; while (true) { l := h; }',
    'f.sif': 'high int h; low int l; assume h != h; l := h;',
  };

  it('makes errors of the warnings that a verdict may be empty or about other code', () => {
    const lax = check(DOUBTFUL, '.');
    const strict = check(DOUBTFUL, '.', '--strict');
    assert.deepEqual([lax.status, strict.status], [0, 2]);
    assert.deepEqual(strict.summary, [
      'f error error:unknown-macro',
      'g error error:unknown-macro',
      'f error error:policy-left-out',
      'error error:nothing-observed',
      'error error:no-secret',
      'error error:no-run-finishes',
      'error error:assume-unsatisfiable',
    ]);
  });

  it('leaves a leak the verdict, and a possible fault a warning', () => {
    const files = { 'a.c': `${UNKNOWN}int f(int h) { return h; }`, 'b.sif': 'high int h; low int l; l := 1 / l;' };
    const { status, summary } = check(files, '.', '--strict');
    assert.deepEqual([status, summary], [1, ['f insecure error:unknown-macro', 'secure warning:possible-fault']]);
  });

  it('is not needed to see a warning of the whole file, which the text report gives once', () => {
    const { stdout } = twinrun(['check', 'a.c'], { cwd: folderWith(DOUBTFUL) });
    assert.equal(stdout.match(/a\.c:1:5: warning\[unknown-macro\]/g).length, 1);
  });
});
