import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { DEFAULT_MODEL } from '../../../src/frontend/c/data-model';
import { machineMacros } from '../../../src/frontend/c/preprocess/machine';
import { preprocess } from '../../../src/frontend/c/preprocess/preprocess';
import { resultOf } from '../front-end';

const run = (text: string, files: Record<string, string> = {}) =>
  preprocess(text, { path: 'main.c', readFile: (path) => files[path] });
const warned = (text: string) => run(`${text}\n#endif`).warnings.map(({ message }) => message.split("'")[1]);

describe('the macros of the machine model and the built-in headers', () => {
  it('have the values that gcc and glibc give them', function () {
    if (process.platform !== 'linux' || process.arch !== 'x64' || spawnSync('gcc', ['--version']).error) this.skip();
    const headers = 'assert endian inttypes limits stdalign stdbool stdio stdlib'.split(' ');
    const includes = headers.map((name) => `#include <${name}.h>\n`).join('');
    const built = [
      machineMacros(DEFAULT_MODEL).join('\n'),
      ...[...run(includes).source.included.values()].map(({ text }) => text),
    ].join('\n');
    const checks = [...built.matchAll(/^#define (\w+) (.*)/gm)].flatMap(([, name, value]) => {
      if (/^__(TWINRUN|STDC_VERSION|DATE|TIME)__$|^(NULL|std(in|out|err))$/.test(name)) return [];
      if (name.endsWith('_TYPE__')) return `__builtin_types_compatible_p(${name}, ${value})`;
      if (value.startsWith('"')) return `!__builtin_strcmp(${name}, ${value})`;
      return /^[(\d]|^__ORDER/.test(value) ? `${name} == ${value} && _Generic(${name}, typeof(${value}): 1)` : [];
    });
    assert.ok(checks.length > 350);
    const input = includes + checks.map((check) => `_Static_assert(${check}, "");`).join('\n');
    assert.equal(String(spawnSync('gcc', ['-fsyntax-only', '-xc', '-'], { input }).stderr), '');
  }).timeout(30_000);

  it('name no compiler, processor or system', () => {
    const names = '__GNUC__ __clang__ __x86_64__ __linux__ __SSE2__ __SIZEOF_INT128__';
    assert.equal(run(names).text, names);
  });

  it('convert byte orders', () => {
    const body =
      'return htobe16(0x1234) == 0x3412 and be32toh(0x01020304) == 0x04030201 and htobe64(0xff) == 0xffUL << 56 and htole16(0x10002) == 2;';
    assert.equal(resultOf(body, '#include <endian.h>\n#include <iso646.h>'), 1);
  });
});

describe('the warning unknown-macro', () => {
  it('is given once for a name that a compiler, its library or a skipped header may define', () => {
    assert.deepEqual(warned('#if __GNUC__ > 4 || __GNUC__ == 4 || _MSC_VER'), ['__GNUC__', '_MSC_VER']);
    assert.deepEqual(warned('#if BYTE_ORDER == BIG_ENDIAN'), ['BYTE_ORDER', 'BIG_ENDIAN']);
    assert.deepEqual(warned('#include <limits.h>\n#if PATH_MAX > 255'), ['PATH_MAX']);
    assert.deepEqual(warned('#include <config.h>\n#define FAST HAVE_FAST\n#if 0\n#elif FAST'), ['HAVE_FAST']);
    assert.deepEqual(warned('#undef A\n#include <config.h>\n#if A'), ['A']);
  });

  it('is not given where the name is known, is not used as a number, or is not evaluated', () => {
    for (const text of [
      '#include <stdio.h>\n#if DEBUG',
      '#if DEBUG\n#endif\n#include <config.h>\n#if 1',
      '#include <config.h>\n#undef A\n#if A',
      '#include <config.h>\n#ifdef A',
      '#if defined(__GNUC__) && __GNUC__ > 4',
      '#if 0\n#if __GNUC__\n#endif',
      '#if 1\n#elif __GNUC__',
      '#if __cplusplus >= 201103L',
      '#include <endian.h>\n#if BYTE_ORDER == BIG_ENDIAN',
    ])
      assert.deepEqual(warned(text), [], text);
  });
});

describe('the macros that were tested and undefined', () => {
  it('leave out include guards, and keep defaults', () => {
    const files = {
      'a.h': '#ifndef A_H\n#define A_H\nint a;\n#endif',
      'b.h': '#if !defined(B_H)\n#define B_H 1\n#include "a.h"\n#endif',
      'c.h': '#ifndef C_H\n#define C_H\n#endif',
    };
    const text = '#include "b.h"\n#include "c.h"\n#ifndef N\n#define N 1\n#endif\n#if X || defined Y || N || Z\n#endif';
    assert.deepEqual(run(text, files).undefinedMacros, ['N', 'X', 'Y']);
  });
});
