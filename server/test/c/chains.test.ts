// Long chains get through the whole check, and mean what short ones do.
import assert from 'node:assert/strict';
import { MAX_NESTED_LINKS } from '../../src/frontend/c/parse/chains';
import { run } from '../../src/interpreter/run';
import { assertAnswer, compileC, resultOf } from './front-end';

/** More than code may nest. */
const LENGTH = 700;

const chain = (link: (index: number) => string, length = LENGTH) =>
  Array.from({ length }, (_, index) => link(index)).join(' ');

/** Bodies whose results hang on `x`, with what they are where `x` is 650 and the chain has its full length. */
const bodies = (chain: (link: (index: number) => string) => string): Record<string, [string, number]> => ({
  'else if': [`int r; ${chain((n) => `if (x == ${n}) r = ${2 * n}; else`)} r = -1; return r;`, 1300],
  'else if with effects': [`int n = 0; ${chain(() => 'if (x == n++) x = 0; else')} n = -1; return n;`, 651],
  sum: [`return ${chain(() => 'x +')} 1;`, 650 * LENGTH + 1],
  difference: [`return 0 ${chain((n) => (n % 2 ? '- 1' : '+ 3'))} - x;`, LENGTH - 650],
  '|': [`return ${chain((n) => `(x == ${n}) << ${n % 8} |`)} 0;`, 4],
  '||': [`int n = 0; ${chain(() => 'x == n++ ||')} 0; return n;`, 651],
  '&&': [`return ${chain((n) => `x != ${n + 651} &&`)} 7;`, 1],
  comma: [`return ${chain(() => 'x += 2,')} x;`, 650 + 2 * LENGTH],
  '?:': [`return ${chain((n) => `x == ${n} ? ${3 * n} :`)} -1;`, 1950],
  // The `int` becomes `unsigned` where it stands, and only later `long`.
  '?: of several types': [`return x == 0 ? 1L : ${chain((n) => `x == ${n} ? -1 :`)} 0u;`, 2 ** 32 - 1],
  '?: of pointers': [`int a = 1, b = 2; return *(${chain((n) => `x == ${n} ? &${'ab'[n % 2]} :`)} &b);`, 1],
  labels: [`goto l9; x = 0; ${chain((n) => `l${n}:`)} return x;`, 650],
  'labels among cases': [`switch (x) { ${chain((n) => `l${n}: case ${n}: return ${n + 1};`)} } return 0;`, 651],
});

describe('a long chain', () => {
  for (const [name, [body, result]] of Object.entries(bodies(chain))) {
    it(`is computed and checked: ${name}`, () => {
      assert.equal(resultOf(`int x = 650; ${body}`), result);
      const [shorter] = bodies((link) => chain(link, 2 * MAX_NESTED_LINKS + 2))[name];
      const code = (level: string) =>
        `// twinrun: ${level} x; high h; low return\nlong f(int x, int h) { ${shorter} } // here`;
      assertAnswer('secure', code('low'));
      assertAnswer('insecure return', code('high'));
    });
  }

  it('may be a constant', () => {
    assert.equal(resultOf('return E;', `enum { E = ${chain((n) => `${n} +`, 3000)} 0 };`), 4_498_500);
    assert.equal(resultOf('return E;', `enum { E = ${chain((n) => `2500 < ${n} ? ${n} :`, 3000)} 0 };`), 2501);
  });

  it('may have a jump into it', () => {
    const branches = chain((n) => `if (x == ${n}) { l${n}: r += ${n}; } else`);
    assert.equal(resultOf(`int x = 5, r = 0; goto l650; ${branches} r = -1; return r;`), 650);
  });

  it('may be an assumption', () => {
    const code = (length: number) =>
      `// twinrun: high h; low l, return; assume ${chain((n) => `l != ${n} &&`, length)} 1\n` +
      `int f(unsigned l, int h) { return l < ${LENGTH} ? h : 0; } // here`;
    assertAnswer('secure', code(LENGTH));
    assertAnswer('insecure return', code(LENGTH - 1));
  });

  it('may be a list of static objects', () => {
    const code = (last: number) =>
      `struct node { const struct node *next; int shows; }; static const struct node n0 = {0, ${last}};
      ${chain((n) => `static const struct node n${n + 1} = {&n${n}, 0};`, 100)}
      // twinrun: high h; low return
      int f(int h) { int r = 0; for (const struct node *n = &n100; n; n = n->next) r |= n->shows & h; return r; } // here`;
    assertAnswer('secure', code(0));
    assertAnswer('insecure return', code(1));
  });

  it('has operands in no order', () => {
    const { diagnostics } = compileC(`// twinrun: low return\nint f(int x) { return x + ${chain(() => '1 +')} x++; }`);
    assert.deepEqual(
      diagnostics.map(({ code }) => code),
      ['unspecified-order'],
    );
  });

  it('nests no deeper for being inside other chains', () => {
    const nested = `${'('.repeat(100)}x${`${chain(() => '+ x', 30)})`.repeat(100)}`;
    assert.throws(() => resultOf(`int x = 1; return ${nested};`), /nested over 600 deep/);
  });
});

describe('a type that is nested very deep', () => {
  const TYPES: Record<string, (n: number) => string> = {
    structs: (n) => `typedef struct { t${n} inner; } t${n + 1};`,
    arrays: (n) => `typedef t${n} t${n + 1}[1];`,
  };
  for (const [name, link] of Object.entries(TYPES)) {
    it(`is refused: ${name}`, () => {
      const outcomeAt = (depth: number) => {
        const types = `typedef int t0; ${chain(link, depth)}`;
        return run(
          compileC(`${types}\n// twinrun: low return\nint f(void) { t${depth} v = {0}; return 1; }`).program,
          new Map(),
        );
      };
      assert.equal(outcomeAt(250).kind, 'finished');
      assert.match(outcomeAt(1000).message, /nested over 256 deep/);
    });
  }
});
