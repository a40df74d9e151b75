import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { readIncluded } from '../../../src/driver/files/include';
import { dataModel } from '../../../src/frontend/c/data-model';
import { COMPILER_NAMES, compilerNamed } from '../../../src/frontend/c/preprocess/compilers';
import { ATTRIBUTES, BUILTINS } from '../../../src/frontend/c/preprocess/features';
import { machineMacros } from '../../../src/frontend/c/preprocess/machine';
import { preprocess } from '../../../src/frontend/c/preprocess/preprocess';
import { folderWith } from '../../support/product';

const words = (text: string) => text.trim().split(/\s+/);
const real = (compiler: string, input: string, ...args: string[]) =>
  spawnSync(compiler, ['-E', '-P', ...args, '-xc', '-'], { input, encoding: 'utf8' });
const gcc = compilerNamed('gcc');

describe("the preprocessor, in a compiler's place", () => {
  for (const name of COMPILER_NAMES) {
    it(`knows the attributes and builtins that ${name} does`, function () {
      const { stdout, error } = real(name, '__clang_major__ __GNUC__');
      const [clang, gnu] = words(stdout ?? '').map(Number);
      if (error || (name === 'gcc' ? clang > 0 || gnu !== 12 : clang !== 14)) this.skip();
      const tests = [
        ...words(Object.values(ATTRIBUTES).join(' ')).map((each) => `__has_attribute(__${each}__)`),
        ...words(Object.values(BUILTINS).join(' ')).map((each) => `__has_builtin(__builtin_${each})`),
      ];
      const text = tests.map((test) => `#if ${test}\n"${test}"\n#endif\n`).join('');
      const ours = preprocess(text, { path: 'a.c', compiler: compilerNamed(name) });
      assert.deepEqual([words(ours.text), ours.warnings], [words(real(name, text).stdout), []]);
    });
  }

  it('has the macros that clang has for each data model', function () {
    if (real('clang', '').error) this.skip();
    for (const [model, target] of [
      ['ilp32', 'i686-linux-gnu'],
      ['llp64', 'x86_64-w64-mingw32'],
    ] as const) {
      // C libraries and clang differ on the fast types.
      const input = [
        ...machineMacros(dataModel(model))
          .join('\n')
          .matchAll(/^#define (?!.*FAST)(\w+_(?:TYPE|MAX)__|__SIZEOF\w+) (.*)/gm),
      ]
        .map(([, name, value]) =>
          name.endsWith('_TYPE__') ? `__builtin_types_compatible_p(${name}, ${value})` : `${name} == ${value}`,
        )
        .map((condition) => `_Static_assert(${condition}, "");`);
      assert.ok(input.length > 50);
      const { stderr } = spawnSync('clang', [`--target=${target}`, '-fsyntax-only', '-xc', '-'], {
        input: input.join('\n'),
      });
      assert.equal(String(stderr), '');
    }
  });

  it('warns of an answer that it does not know, and lists each that it takes for 0', () => {
    const text =
      '#if __has_builtin(__builtin_new) || __has_include(<far.h>) || __has_include("near.h") || _MSC_VER\n#endif';
    const { warnings, deniedFeatures, undefinedMacros } = preprocess(text, { path: 'a.c', compiler: gcc });
    assert.deepEqual(deniedFeatures, [
      '__has_builtin(__builtin_new)',
      '__has_include(<far.h>)',
      '__has_include("near.h")',
    ]);
    assert.deepEqual([warnings.length, undefinedMacros], [2, []]);
  });

  it('has only the tests for headers until a compiler is named, and lets a macro replace a test', () => {
    const text = `#ifndef __has_builtin\n#define __has_builtin(x) 0\n#endif\n#if __has_builtin(__builtin_expect)\nyes\n#endif
      #if defined __has_include && __has_include(<stdint.h>)\nheader\n#endif`;
    assert.deepEqual(words(preprocess(text, { path: 'a.c' }).text), ['header']);
    assert.deepEqual(words(preprocess(text, { path: 'a.c', compiler: gcc }).text), ['yes', 'header']);
  });

  it('refuses a malformed test', () => {
    for (const condition of [
      '__has_include',
      '__has_include(',
      '__has_include()',
      '__has_include(a.h)',
      '__has_include(<a.h)',
    ])
      assert.equal(
        preprocess(`#if ${condition}\n#endif`, { path: 'a.c' }).diagnostics[0]?.code,
        'invalid-directive',
        condition,
      );
  });

  it('searches for headers as gcc does', function () {
    const link = (name: string) => `${name}\n#if __has_include_next(<x.h>)\n#include_next <x.h>\n#endif\n`;
    const folder = folderWith({
      ...Object.fromEntries(['q', 'i', 'j', 's'].map((name) => [`${name}/x.h`, link(name)])),
      'i/stdbool.h': 'wrapped\n#include_next <stdbool.h>\n',
      'first.h': '#pragma once\nfirst\n',
      'macros.h': '#define x gone\n#define HEADER "x.h"\ndropped\n',
    });
    const [q, i, j, s] = ['q', 'i', 'j', 's'].map((name) => join(folder, name));
    const text =
      '#include <x.h>\n-\n#if __has_include(HEADER) && __has_include(<x.h>)\n#include HEADER\n#endif\n#include <stdbool.h>\ntrue\n';
    const ours = preprocess(text, {
      path: 'a.c',
      readFile: (path) => readIncluded(path),
      ...{ quoteDirectories: [q], includeDirectories: [s, i, j, i], systemDirectories: [s] },
      forcedIncludes: ['first.h', 'first.h', 'macros.h'].map((name) => ({
        name,
        directory: folder,
        isForMacros: name === 'macros.h',
      })),
    });
    const expected = words('first i j s - q i j s wrapped 1');
    assert.deepEqual([words(ours.text), ours.diagnostics], [expected, []]);
    const forced = ['-include', join(folder, 'first.h'), '-imacros', join(folder, 'macros.h')];
    const { stdout, error } = real(
      'gcc',
      text,
      '-std=c11',
      '-iquote',
      q,
      `-I${s}`,
      `-I${i}`,
      `-I${j}`,
      `-I${i}`,
      '-isystem',
      s,
      ...forced,
    );
    if (!error) assert.deepEqual(words(stdout), expected);
  });
});
