import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { preprocess } from '../../../src/frontend/c/preprocess/preprocess';
import { lex } from '../../../src/frontend/c/preprocess/tokens';

function run(text: string, files: Record<string, string> = {}, options = {}) {
  return preprocess(text, { path: 'src/main.c', readFile: (path) => files[path.replaceAll('\\', '/')], ...options });
}
const tokens = (text: string) => lex(text).tokens.map((token) => token.text);
const problems = (...given: Parameters<typeof run>) =>
  run(...given).diagnostics.map(({ code, location }) => `${code} ${location?.file ?? ''}:${location?.line}`);

const EXPANSIONS: Record<string, [text: string, expanded: string]> = {
  'a macro that names itself': ['#define a a + b\n#define b a\na b', 'a + a a + b'],
  'a name without arguments': ['#define f(x) [x]\nf + f (1) f\n(2)', 'f + [1] [2]'],
  'a space before the parameters': ['#define f (x) x\nf(1)', '(x) x(1)'],
  'a rescan that takes in what follows': ['#define f(x) x * g\n#define g(x) f(x)\nf(2)(9)', '2 * 9 * g'],
  'a spent name passed on': ['#define id(x) x\n#define n n + 1\nid(id(n))', 'n + 1'],
  'an argument that becomes a call': ['#define call(f, x) f(x)\n#define neg(x) -x\ncall(neg, neg(1))', '- -1'],
  'commas from an argument': ['#define two 1, 2\n#define b(x, y) y\n#define a(x) b(x)\na(two) b((1, 2), 3)', '2 3'],
  'a deferred call': ['#define E\n#define A() 1\n#define D(f) f E\n#define X(x) x\nD(A)() X(D(A)())', 'A() 1'],
  'stringified text': ['#define s(x) #x\ns( a  +/**/b "\\n" \'"\' ) s()', '"a + b \\"\\\\n\\" \'\\"\'" ""'],
  'stringifying after expansion': [
    '#define s(x) #x\n#define t(x) s(x)\n#define N 4\ns(N) t(N+N) t(a N)',
    '"N" "4+4" "a 4"',
  ],
  'pasting, with empty sides': ['#define p(a, b, c) x a ## b ## c\np(1,2,3) p(,4,) p(,,) p(<,,<)', 'x 123 x 4 x x <<'],
  'pasting before expansion': ['#define A 1\n#define AB 2\n#define p(a, b) a ## b\np(A, B) p(A A, B A)', '2 1 2 1'],
  'a ## that is only an argument': ['#define id(x) x\n#define h # ## #\nid(a h b)', 'a ## b'],
  'variadic macros': ['#define v(a, ...) a(__VA_ARGS__) #__VA_ARGS__\nv(f, 1,2) v(g)', 'f(1, 2) "1,2" g() ""'],
  "GNU's comma": ['#define v(a, rest...) f(a, ## rest)\nv(1) v(1, 2) v(1,)', 'f(1) f(1, 2) f(1,)'],
  __VA_OPT__: ['#define v(a, ...) f(a __VA_OPT__(, (0),) __VA_ARGS__)\nv(1) v(1, 2)', 'f(1) f(1, (0), 2)'],
  'line splices': ['#def\\\nine A 1 \\\r\n + 2\n// x \\\nhidden\nA re\\\nturn', '1 + 2 return'],
  'comment marks in literals': ['"/*" a \'"\' /* " */ "//" b', '"/*" a \'"\' "//" b'],
  'a comment over lines in a directive': ['#define A 1 /*\n*/ + 2\nA', '1 + 2'],
  'numbers that hold names': ['#define E 1\n#define x 2\n0xE+x 1.x x', '0xE+x 1.x 2'],
  'neighbours that must not join': ['#define m -\n#define e\n-m +e+ /e*', '- - + + / *'],
  'one group of several': ['#if 0\na\n#elif 1\nb\n#elif 1 / 0\nc\n#else\nd\n#endif', 'b'],
  'groups inside a skipped one': ["#if 0\n#if (\n#else\nit's\n#endif\n#bad\n#else\nb\n#endif", 'b'],
  'directives among arguments': ['#define f(x) [x]\nf(\n#ifdef f\n1\n#else\n2\n#endif\n)', '[1]'],
  '#undef and #pragma push_macro': [
    '#define A 1\n#pragma push_macro("A")\n#undef A\nA\n#pragma pop_macro("A")\nA',
    'A 1',
  ],
  '__LINE__ and #line': ['#define L __LINE__\nL\n#line 40 "x.y"\nL __FILE__', '2 40 "x.y"'],
  __COUNTER__: [
    '#define p(a, b) a ## b\n#define u(x) p(v, x)\n#ifdef __COUNTER__\nu(__COUNTER__) u(__COUNTER__)\n#endif',
    'v0 v1',
  ],
  digraphs: ['%:define p(a, b) a %:%: b\n%:define s(x) %:x\np(x, y)<:1:> <%%> s(<:) p(<, :)', 'xy[1] {} "<:" ['],
  'two spellings of a name': ['#define caf\\u00e9 1\ncafé caf', '1 caf'],
  _Pragma: ['#define P(x) _Pragma(#x)\na P(unroll 4) b', 'a b'],
};

const CONDITIONS = [
  'defined A && defined(A) && !defined B && B == 0',
  '-1 > 0u && -1 < 0 && (1 ? -1 : 0u) > 0',
  '0xffffffffffffffff == -1 && 0xffffffffffffffff > 0 && 010 == 8',
  '-7 / 2 == -3 && -7 % 2 == -1 && -8 >> 1u == -4 && 1 << 40 > 1 << 31',
  '1 + 2 * 3 == 7 && (1 | 2 ^ 3 & 4) == 3 && 5 - 2 - 1 == 2',
  '(1 || 1 / 0) && !(0 && 1 % 0) && (0 ? 1 / 0 : 1)',
  "'a' == 97 && '\\n' == 10 && '\\xff' < 0 && '\\0' == 0 && '\\\\' == 92",
];
for (const condition of CONDITIONS) {
  EXPANSIONS[`#if ${condition}`] = [`#define A\n#if ${condition}\nyes\n#endif\n#if !(${condition})\nno\n#endif`, 'yes'];
}

describe('the C preprocessor', () => {
  for (const [name, [text, expanded]] of Object.entries(EXPANSIONS)) {
    it(`handles ${name}`, () => {
      const result = run(text);
      assert.deepEqual([tokens(result.text), result.diagnostics], [tokens(expanded), []]);
    });
  }

  it('expects of those what gcc gives', function () {
    if (spawnSync('gcc', ['--version']).error) this.skip();
    for (const [name, [input, expanded]] of Object.entries(EXPANSIONS)) {
      const { stdout } = spawnSync('gcc', ['-E', '-P', '-w', '-undef', '-xc', '-'], { input, encoding: 'utf8' });
      assert.deepEqual(tokens(stdout.replace(/^#pragma.*/gm, '')), tokens(expanded), name);
    }
  }).timeout(30_000);

  it('builds in the limits and types that gcc has', function () {
    const names = ['stdint', 'stddef', 'limits'].map((name) => `#include <${name}.h>\n`).join('');
    const built = [...run(names).source.included.values()].map(({ text }) => text).join('\n');
    const limits = [...built.matchAll(/^#define (\w+_(?:MIN|MAX|BIT)) (.*)/gm)].map(
      ([, name, value]) => `_Static_assert(${name} == ${value} && _Generic(${name}, typeof(${value}): 1), "${name}");`,
    );
    // A struct cannot be declared twice, so it is compared by its layout.
    const types = (built.match(/^typedef.*/gm) ?? []).map((line) =>
      line.replace(
        /max_align_t;/,
        'own; _Static_assert(sizeof(own) == sizeof(max_align_t) && _Alignof(own) == _Alignof(max_align_t), "");',
      ),
    );
    const input = [names, ...limits, ...types].join('\n');
    assert.ok(limits.length > 60);
    const { error, stderr } = spawnSync('gcc', ['-fsyntax-only', '-fsigned-char', '-xc', '-'], { input });
    if (error || process.platform !== 'linux' || process.arch !== 'x64') this.skip();
    assert.equal(String(stderr), '');
  }).timeout(10_000);

  it('looks for a header beside its includer, then in each -I folder, and skips system headers', () => {
    const files = {
      'src/a.h': '#pragma once\nbeside',
      'inc/a.h': 'far',
      'inc/sub/b.h': '#include "c.h"',
      'inc/sub/c.h': 'nested',
    };
    const text =
      '#include "a.h"\n#include "../src/a.h"\n#include <a.h>\n#define B <sub/b.h>\n#include B\n#include <x.h>';
    assert.deepEqual(tokens(run(text, files, { includeDirectories: ['inc'] }).text), ['beside', 'far', 'nested']);
  });

  it('takes defines in order, and predefines no compiler', () => {
    const { text } = run('A B F(3) __TWINRUN__ __GNUC__', {}, { defines: ['A', 'B=1', 'B=x==y', 'F(x)=-x'] });
    assert.deepEqual(tokens(text), tokens('1 x==y -3 1 __GNUC__'));
  });

  it('marks the structs under #pragma pack', () => {
    const { text } = run('#pragma pack(push, 1)\nstruct a {};\n#pragma pack(pop)\nstruct b {};');
    assert.deepEqual(tokens(text), tokens('struct a { _Pragma(pack 1 1) }; struct b {};'));
  });

  it("maps code back to the user's text", () => {
    const text = '#include "a.h"\n#define ADD(x, y) (x + y)\nint v = ADD(k[i], 2) * K; ret\\\nurn';
    const result = run(text, { 'src/a.h': '#define K 7\nlong w;' });
    const origin = (piece: string) => {
      const start = result.text.search(
        new RegExp(
          tokens(piece)
            .map((t) => t.replace(/\W/g, '\\$&'))
            .join(' *'),
        ),
      );
      const end = result.text.indexOf(piece.at(-1), start + piece.length - 1) + 1;
      return result.source.excerpt(result.originOf(start, end));
    };
    const pieces = ['long w', 'k[i]', 'k[i]+2', '7', '2)*7', 'return'];
    assert.deepEqual(pieces.map(origin), ['long w', 'k[i]', 'ADD(k[i], 2)', 'K', 'ADD(k[i], 2) * K', 'ret\\ urn']);
  });

  it('locates each mistake, and goes on after it', () => {
    const text = [
      '#include "gone.h"',
      '#error no',
      '#define f(x) #y',
      '#define g(a, b) a ## b',
      'g(1)',
      'g(+, /)',
      '#if 1 +',
      '#endif',
      '#else',
      '#include "open.h"',
      '#pragma pack(3)',
      '#frob',
      '/* never closed',
    ].join('\n');
    assert.deepEqual(problems(text, { 'src/open.h': '\n#ifdef A' }), [
      'include-not-found :1',
      'error-directive :2',
      'invalid-directive :3',
      'invalid-macro-use :5',
      'invalid-macro-use :6',
      'invalid-directive :7',
      'invalid-directive :9',
      `invalid-directive ${join('src', 'open.h')}:2`,
      'unsupported :11',
      'invalid-directive :12',
      'syntax-error :13',
    ]);
    assert.match(run(text).diagnostics[0].message, /-I/);
  });

  it('stops at its limits', () => {
    const nested = (name: string, depth: number) => `${`${name}(`.repeat(depth)}a${')'.repeat(depth)}`;
    assert.deepEqual(problems('#include "main.c"'), ['preprocessor-limit :1']);
    assert.deepEqual(problems(`#define f(x) x\n${nested('f', 300)}`), ['preprocessor-limit :2']);
    assert.deepEqual(problems(`#if ${nested('', 5000)}\n#endif`), ['invalid-directive :1']);
    assert.deepEqual(
      problems(`#define d(x) x x x x\n#define ${'w'.repeat(9)} 1\n${nested('d', 40).replace('a', 'w'.repeat(1e4))}`),
      ['preprocessor-limit :3'],
    );
    let polls = 0;
    const poll = () => assert.ok(++polls < 3, 'stopped');
    assert.throws(() => run(`#define d(x) x x\n${nested('d', 40)}`, {}, { poll }), /stopped/);
  }).timeout(10_000);
});
