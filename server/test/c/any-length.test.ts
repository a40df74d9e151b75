import assert from 'node:assert/strict';
import { MODES } from '../../src/verify/result';
import { verify } from '../../src/verify/verify';
import { witnessMain } from '../../src/witness/reproducer';
import { traceLeak } from '../../src/witness/trace';
import { LIMITS } from '../support/check';
import { assertAnswer, compileC } from './front-end';

const over = (policy: string, body: string, parameters = 'const uint8_t *a, uint8_t *b, size_t n') =>
  `// twinrun: ${policy}\nint f(${parameters}) {\n${body}\nreturn 0; }`;
const CT = 'property ct; high a[n], b[n]; low n';
const COPY = 'for (size_t i = 0; i < n; i++) b[i] = a[i];';

describe('a size that is an expression over the inputs', () => {
  it('is proved for every length, in every mode', () => {
    for (const mode of MODES) assertAnswer('secure', over(CT, COPY), { mode });
  });

  for (const [name, code] of Object.entries({
    'a multiple': over(
      'property ct; high a[n], b[2 * n + 1]; low n',
      'for (size_t i = 0; i < n; i++) b[2 * i] = b[2 * i + 1] = a[i]; b[2 * n] = 0;',
    ),
    'a sum of two lengths': over(
      'property ct; high a[n], b[n + m]; low n, m',
      'memset(b, 0, m); memcpy(b + m, a, n);',
      'const char *a, char *b, size_t n, size_t m',
    ),
    'a difference': over('property ct; high a[n], b[n - 16]; low n', 'if (n >= 16) memcpy(b, a + 16, n - 16);'),
    'a quotient': over(
      'property ct; high a[n], b[(n + 7) / 8]; low n',
      'for (size_t i = 0; i < n; i++) b[i / 8] |= (a[i] & 1) << i % 8;',
    ),
    'a signed length of words': over(
      // For the least int, n - 1 wraps, and the loop does run.
      'property ct; high w[n]; low n; assume n >= -2147483647',
      'for (int i = n - 1; i >= 0; i--) w[i] *= 3;',
      'uint64_t *w, int n',
    ),
    'a length behind a pointer': over(
      'property ct; high b[*n]; low n',
      'while (*n) b[--*n] = 0;',
      'uint8_t *b, size_t *n',
    ),
    'a length beside its pointer': `struct view { uint8_t *at; size_t n; };\n${over('property ct; low v; high v->at[v->n]', 'memset(v->at, 0, v->n);', 'struct view *v')}`,
    'a trailing array': `struct message { uint32_t n; uint8_t body[]; };\n${over('property ct; low m; high m->body[m->n]', 'for (uint32_t i = 0; i < m->n; i++) m->body[i] ^= 1;', 'struct message *m')}`,
    'an array of structs': `struct pair { int x, y; };\n${over('property ct; high p[n]; low n', 'for (size_t i = 0; i < n; i++) p[i].x += p[i].y;', 'struct pair *p, size_t n')}`,
    'an array of bools': over(
      'property ct; high p[n]; low n',
      'for (size_t i = 0; i < n; i++) p[i] = !p[i];',
      'bool *p, size_t n',
    ),
    'pointers that run to an end': over(CT, 'for (const uint8_t *end = a + n; a != end; ) *b++ = *a++;'),
    'a public output': over('high h; low a[n], b[n], n', COPY, 'const uint8_t *a, uint8_t *b, size_t n, int h'),
  })) {
    it(`may be ${name}`, () => void assertAnswer('secure', code));
  }

  it('finds an access that is one too far, and says at which length', () => {
    const { message } = assertAnswer('error', over(CT, 'for (size_t i = 0; i <= n; i++) b[i] = 0; // here'));
    assert.match(message, /^with n = 1, this access is outside the 1 byte of 'b'/);
    assert.match(assertAnswer('error', over(CT, 'b[0] = 0; // here')).message, /^with n = 0,/);
    assertAnswer('secure', over(`${CT}; assume n > 0`, 'b[0] = 0;'));
  });

  it('finds a leak that needs a length which only the code names, with a witness of that length', () => {
    const code = over(CT, 'if (n == 300 && a[299]) b[0] = 1; // here');
    const [leak] = assertAnswer('insecure', code).leaks;
    assert.deepEqual(
      [leak.sizes, leak.runs[0].initial.n, leak.runs[0].initial.a.length],
      [{ a: 300, b: 300 }, '300', 300],
    );
    const { program, entry } = compileC(code);
    assert.ok(traceLeak(program, leak).rows.length > 0);
    assert.match(witnessMain({ entry, builds: [{ path: 'f.c', flags: {} }], path: 'w.c' }, leak), / a\[300\];/);
  });

  it('finds what a read past the end leaks', () => {
    const code = over(
      'high h; low a[n], b[m], n, m',
      'memcpy(b, a, m); // here',
      'const char *a, char *b, size_t n, size_t m, int h',
    );
    assertAnswer('insecure b warn=undefined-behaviour', code);
  });

  it('keeps a secret in one element when a store reaches another', () => {
    const body = 'm->body[1] = h; // here\n*(uint16_t *)m = 2;';
    const code = over('high h; low m, m->body[m->n]; assume m->n > 1', body, 'struct message *m, int h');
    assertAnswer('insecure m->body', `struct message { uint8_t n, body[]; };\n${code}`);
  });

  it('sees two operands clash over a far element', () => {
    const helpers = 'int set(uint8_t *p, int v) { *p = v; return 0; }\nint add(int x, int y) { return x + y; }\n';
    const body = 'add(b[5] ? 1 : 2, set(b + 5, a[0])); // here';
    assertAnswer('insecure', helpers + over('property ct; high a[1]; low b[n], n; assume n > 8', body));
  });

  it('counts a write to a far element as an output', () => {
    assertAnswer('secure', over('high a[1]; low b[n], n; assume n > 8', 'b[5] = 1;'));
  });

  it('lets two runs differ in a length that is secret', () => {
    assertAnswer('insecure', over('property ct; high a[n], b[n], n', `${COPY} // here`));
  });

  it('warns of a fault at some length', () => {
    assertAnswer('secure warn=possible-fault', over(CT, 'if (100 / n) b[0] = 0; // here'));
  });

  it('is never proved by small lengths alone', () => {
    const { program } = compileC(over(CT, 'if (n * n == 1000000000000 && a[0]) b[0] = 1;'));
    const { verdict, diagnostics } = verify(program, LIMITS);
    assert.deepEqual([verdict, diagnostics.map(({ code }) => code)], ['unknown', ['any-length-undecided']]);
    // Here the abstract interpreter doubts each length, and the exact engines prove each.
    assertAnswer('unknown warn=any-length-undecided', over(CT, 'if (n && (a[0] ^ a[0])) b[0] = 1; // here'));
  });

  for (const [size, type, condition] of [
    ['n - 16 + 32', 'size_t', 'n < 16'],
    ['n - m + 5', 'unsigned', 'n < m'],
    ['n + -1', 'unsigned', 'n > 2'],
    ['(n - 1) / 8 + 1', 'size_t', 'n == 0'],
    ['m + (int)(n - 2)', 'size_t', 'n == 1'],
  ]) {
    it(`covers the lengths at which a part of '${size}' is negative`, () => {
      const body = `if (${condition}) return h; // here`;
      assertAnswer(
        'insecure return',
        over(`high h, b[${size}]; low n, m, return`, body, `char *b, ${type} n, ${type} m, int h`),
      );
    });
  }

  for (const [size, type, index] of [
    ['(n + 7) / 8', 'uint32_t', '(n + 7) / 8 - 1'],
    ['2 * n', 'int', '2 * n - 1'],
    ['2 * n * sizeof(char)', 'int', '2 * n - 1'],
  ]) {
    it(`covers the lengths at which the code's own '${size}' wraps`, () => {
      const code = (policy: string) =>
        over(`property ct; high b[${size}]; low n; ${policy}`, `b[${index}] = 0; // here`, `char *b, ${type} n`);
      assertAnswer('unknown warn=any-length-undecided', code('assume n > 0'));
      assertAnswer('secure', code('assume n > 0 && n < 1000000'));
    });
  }

  for (const [clause, parameter, member] of [
    ['declassify a[1]', 'char *a', ''],
    ['assume a[1] == 0', 'char *a', ''],
    ['declassify a[1].x', 'struct box *a', '.x'],
    ['assume a[1].x == 0', 'struct box *a', '.x'],
  ]) {
    it(`lets '${clause}' say nothing of the later elements`, () => {
      const policy = `high a[n]; low n, a[0..1], return; assume n > 2; ${clause}`;
      const code = over(policy, `return a[2]${member}; // here`, `${parameter}, size_t n`);
      assertAnswer('insecure return', `struct box { int x; };\n${code}`);
    });
  }

  it('says so if no length is admitted', () => {
    assertAnswer('secure warn=side-check-undecided', over(`${CT}; assume n > 5000000000`, 'if (a[0]) b[0] = 1;'));
  });

  it('is an empty object where it is negative, so that a missing check of the length shows', () => {
    const copy = (guard: string) =>
      over(
        'low a[n], n; high h',
        `char own[16]; if (${guard}) return 1;\nmemcpy(own, a, n); // here`,
        'char *a, int n, int h',
      );
    assert.match(assertAnswer('error', copy('n > 16')).message, /^with n = -1/);
    assertAnswer('secure', copy('n < 0 || n > 16').replace('high h', 'high h; low return'));
    assertAnswer(
      'insecure',
      over('property ct; high a[n], h; low n', 'if (n < 0 && h) return 1; // here', 'char *a, int n, int h'),
    );
  });

  it('must name only inputs', () => {
    const { diagnostics } = compileC(over('high a[count]', ''));
    assert.deepEqual(
      diagnostics.map(({ code }) => code),
      ['invalid-policy'],
    );
    assert.match(diagnostics[0].message, /'count'/);
  });
});
