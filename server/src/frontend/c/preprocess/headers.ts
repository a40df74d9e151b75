/** The standard headers that are built in, for LP64 with a signed `char`. */

const define = (macros: Readonly<Record<string, string | number>>): string[] =>
  Object.entries(macros).map(([name, value]) => `#define ${name} ${value}`);

const BASE_TYPES: Readonly<Record<number, string>> = { 8: 'char', 16: 'short', 32: 'int', 64: 'long' };

function limits(signed: string, unsigned: string | undefined, bits: number, long = 'L'): string[] {
  const suffix = bits === 64 ? long : '';
  const largest = `${2n ** BigInt(bits - 1) - 1n}${suffix}`;
  return define({
    [`${signed}_MIN`]: `(-${largest} - 1)`,
    [`${signed}_MAX`]: largest,
    ...(unsigned && { [`${unsigned}_MAX`]: `${2n ** BigInt(bits) - 1n}${bits >= 32 ? 'U' : ''}${suffix}` }),
  });
}

/** The signed and the unsigned type of a name such as `int_fast8`, and their limits. */
function integers(name: string, bits: number): string[] {
  return [
    `typedef ${bits === 8 ? 'signed ' : ''}${BASE_TYPES[bits]} ${name}_t;`,
    `typedef unsigned ${BASE_TYPES[bits]} u${name}_t;`,
    ...limits(name.toUpperCase(), `U${name.toUpperCase()}`, bits),
  ];
}

function constants(name: string, bits: number): string[] {
  return define({
    [`${name}_C(c)`]: bits === 64 ? 'c ## L' : 'c',
    [`U${name}_C(c)`]: bits === 64 ? 'c ## UL' : bits === 32 ? 'c ## U' : 'c',
  });
}

const stdint = (): string[] => [
  ...[8, 16, 32, 64].flatMap((bits) => [
    ...integers(`int${bits}`, bits),
    ...integers(`int_least${bits}`, bits),
    ...integers(`int_fast${bits}`, bits === 8 ? 8 : 64),
    ...constants(`INT${bits}`, bits),
  ]),
  ...integers('intptr', 64),
  ...integers('intmax', 64),
  ...constants('INTMAX', 64),
  ...limits('PTRDIFF', 'SIZE', 64),
  ...limits('WCHAR', 'WINT', 32),
  ...limits('SIG_ATOMIC', undefined, 32),
  ...define({ WINT_MIN: '0U' }),
];

const stddef = (): string[] => [
  'typedef unsigned long size_t;',
  'typedef long ptrdiff_t;',
  'typedef int wchar_t;',
  ...define({ NULL: '((void *)0)', 'offsetof(type, member)': 'offsetof(type, member)' }),
];

const HEADERS = new Map<string, () => string[]>([
  ['stdint.h', stdint],
  ['inttypes.h', () => ['#include <stdint.h>']],
  ['stddef.h', stddef],
  ['string.h', () => ['#include <stddef.h>']],
  ['stdlib.h', () => ['#include <stddef.h>']],
  ['stdio.h', () => ['#include <stddef.h>']],
  ['stdbool.h', () => define({ bool: '_Bool', true: 1, false: 0, __bool_true_false_are_defined: 1 })],
  [
    'limits.h',
    () => [
      ...define({ CHAR_BIT: 8, MB_LEN_MAX: 16 }),
      ...limits('CHAR', undefined, 8),
      ...limits('SCHAR', 'UCHAR', 8),
      ...limits('SHRT', 'USHRT', 16),
      ...limits('INT', 'UINT', 32),
      ...limits('LONG', 'ULONG', 64),
      ...limits('LLONG', 'ULLONG', 64, 'LL'),
    ],
  ],
]);

/** It is read anew each time. Without `NDEBUG`, the front end knows `assert` as a function. */
const ASSERT = '#undef assert\n#ifdef NDEBUG\n#define assert(...) ((void)0)\n#endif\n';

export function builtInHeader(name: string): string | undefined {
  if (name === 'assert.h') return ASSERT;
  const lines = HEADERS.get(name)?.();
  return lines && ['#pragma once', ...lines, ''].join('\n');
}

/** The date and time are fixed, so that a verdict does not depend on when it was asked for. */
export const PREDEFINED = define({
  __STDC__: 1,
  __STDC_VERSION__: '201112L',
  __STDC_HOSTED__: 1,
  __DATE__: '"Jan  1 1970"',
  __TIME__: '"00:00:00"',
  __TWINRUN__: 1,
}).join('\n');

/** The directive that `-D NAME=VALUE` stands for. */
export function defineDirective(option: string): string {
  const [name, ...value] = option.replace(/[\r\n]/g, ' ').split('=');
  return `#define ${name} ${value.length > 0 ? value.join('=') : 1}`;
}
